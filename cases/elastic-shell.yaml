# A thick elastic shell relaxing in a periodic box. It is the test of Mori & Peskin 2008, section 6: three quarters of
# an oscillation in 8 implicit steps, where an explicit method needs 128.
parameters:
  cells: 128
  shell_mass: 0 # in all; 1 doubles the mass in the box
  alpha: 1/3
  beta: 1/4
  gamma: 1/12
flow:
  viscosity: 0.05
grid:
  boundary: periodic
  x: [0, 1]
  y: [0, 1]
  spacing: 1/cells
time:
  scheme: implicit
  step: 1/8
  end: 1
  tolerance: 4e-4 # Mori & Peskin's for this step
bodies:
  shell:
    position: [0.5, 0.5]
    fibers:
      curve:
        x: (alpha + gamma*(eta - 1/2))*cos(s)
        y: (beta + gamma*(eta - 1/2))*sin(s)
      count: cells/4
      points: 4*cells
      rest_length: 0
      stiffness: 1 - cos(2*pi*eta)
      cubic_stiffness: 1 - cos(2*pi*eta)
      mass: shell_mass/(2*pi)*(1 - cos(2*pi*eta))
output:
  snapshot_interval: 1/8
