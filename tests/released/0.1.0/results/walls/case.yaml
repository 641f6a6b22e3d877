# The case as Alula ran it (version 0.1.0), with every default filled in.
format: 1
flow:
  reynolds: 30
  freestream: [0, 0]
  gravity: [0, 0]
  walls:
    bottom: 0
    top: 1
    left: 0
    right: 0
grid:
  x: [0, 1]
  y: [0, 1]
  spacing: "1/16"
  levels: 1
  boundary: walls
time:
  end: 0.16
  step: 0.02
  cfl: 0.5
  scheme: ab2
coupling:
  method: exact
  interpolation: kernel
  kernel: yang3
  drop_tolerance: 0
  tolerance: 1.0e-07
  passes: 1
  cache: "none"
solver:
  poisson: tridiagonal
reference:
  length: 1
  velocity: 1
bodies:
  post:
    shape:
      type: circle
      diameter: 0.3
      offset: [0, 0]
      marker_spacing: 1.25
      inset: 0.36
    position: [0.5, 0.6]
    angle: 0
output:
  checkpoint_minutes: 10
  average_from: 0.08
  probe_interval: 10
  fields: [vorticity, streamfunction, u, v, pressure]
  levels: 1
  precision: single
  mean_fields: false
