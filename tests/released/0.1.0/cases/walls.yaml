# A post in a cavity, under the exact coupling.
flow: {reynolds: 30, walls: {top: 1}}
grid: {x: [0, 1], y: [0, 1], spacing: 1/16, boundary: walls}
time: {step: 0.02, end: 0.16}
coupling: {cache: none}
bodies:
  post:
    shape: {type: circle, diameter: 0.3}
    position: [0.5, 0.6]
output: {precision: single}
