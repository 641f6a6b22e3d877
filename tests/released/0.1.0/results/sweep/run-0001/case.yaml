# The case as Alula ran it (version 0.1.0), with every default filled in.
format: 1
flow:
  reynolds: 30
  freestream: [1, 0]
  gravity: [0, 0]
grid:
  x: [-1, 1]
  y: [-1, 1]
  spacing: 0.125
  levels: 3
  boundary: unbounded
time:
  end: 0.16
  step: 0.02
  cfl: 0.5
  scheme: ab2
coupling:
  method: subdomain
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
  cylinder:
    shape:
      type: circle
      diameter: 0.75
      offset: [0, 0]
      marker_spacing: 1.25
      inset: 0.36
    position: [0, 0]
    angle: 0
output:
  checkpoint_minutes: 10
  average_from: 0.08
  probe_interval: 10
  fields: [vorticity]
  levels: 1
  precision: single
  mean_fields: false
