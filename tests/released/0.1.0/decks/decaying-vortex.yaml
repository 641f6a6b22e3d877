# The Taylor-Green vortex in a periodic box, as in Wu, Du & Shu, section 4.1.
# The exact flow is u = -cos(pi x) sin(pi y) F and v = sin(pi x) cos(pi y) F, with F = exp(-2 pi^2 t / Re), so the
# probe's u ends at -0.1389. Halving the spacing and the step quarters the error.
flow:
  reynolds: 10
  initial: {vorticity: "2*pi * cos(pi*x) * cos(pi*y)"}
grid:
  x: [-1, 1]
  y: [-1, 1]
  spacing: 0.025
  boundary: periodic
time:
  step: 0.0025
  end: 1
output:
  probes:
    fastest: [0, 0.5]
