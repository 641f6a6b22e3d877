# A taut, heavy loop in a periodic box.
flow: {viscosity: 0.05}
grid: {x: [0, 1], y: [0, 1], spacing: 1/16, boundary: periodic}
time: {scheme: implicit, step: 0.02, end: 0.16, tolerance: 1e-9}
coupling: {cache: none}
bodies:
  loop:
    position: [0.5, 0.5]
    fibers:
      curve: {x: 0.3*cos(s), y: 0.2*sin(s)}
      rest_length: 0
      stiffness: 1
      mass: 0.02
output: {precision: single}
