# A flag on a grid that follows its moving pole.
flow: {reynolds: 30, freestream: [1, 0]}
grid: {x: [-0.75, 1.75], y: [-1, 1], spacing: 0.125, levels: 3, follow: flag}
time: {step: 0.02, end: 0.16}
coupling: {cache: none}
bodies:
  flag:
    shape: {type: plate, length: 1}
    angle: 15
    beam: {bending: 0.02, mass: 1}
    motion: {y: 0.2*t^2}
output: {levels: 1, precision: single}
