# A fixed cylinder, to be swept over flow.reynolds.
flow: {reynolds: 30, freestream: [1, 0]}
grid: {x: [-1, 1], y: [-1, 1], spacing: 0.125, levels: 3}
time: {step: 0.02, end: 0.16}
coupling: {cache: none}
bodies:
  cylinder:
    shape: {type: circle, diameter: 0.75}
output: {levels: 1, precision: single, fields: [vorticity]}
