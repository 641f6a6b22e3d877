# A soft disc that settles.
flow: {viscosity: 0.05, gravity: [0, -1]}
grid: {x: [-1, 1], y: [-1, 1], spacing: 0.125, levels: 3}
time: {step: 0.02, end: 0.16, tolerance: 1e-9}
coupling: {cache: none}
bodies:
  disc:
    shape: {type: circle, diameter: 1}
    solid: {c1: 0.5, density: 2}
output: {levels: 1, precision: single}
