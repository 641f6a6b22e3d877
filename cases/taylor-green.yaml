# The Taylor–Green vortex at Re 1600, in the box that its symmetries leave. The dissipation is the rate at which
# kinetic_energy falls, over the volume. Dairay et al. 2017 give its largest value as 0.012856, at t = 8.98.
parameters:
  cells: 64
flow:
  reynolds: 1600
  initial:
    vorticity: [-cos(x)*sin(y)*sin(z), -sin(x)*cos(y)*sin(z), 2*sin(x)*sin(y)*cos(z)]
grid:
  x: [0, pi]
  y: [0, pi]
  z: [0, pi]
  spacing: pi/cells
  boundary: slip
time:
  end: 10
