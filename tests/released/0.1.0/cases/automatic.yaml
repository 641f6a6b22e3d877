# A cylinder on a spring, with an automatic step.
flow: {reynolds: 30, freestream: [1, 0]}
grid: {x: [-1, 1], y: [-1, 1], spacing: 0.125, levels: 3}
time: {end: 0.16}
coupling: {cache: none}
bodies:
  cylinder:
    shape: {type: circle, diameter: 0.75}
    density: 3
    motion:
      y: {stiffness: 5, initial: 0.1}
output: {levels: 1, precision: single}
