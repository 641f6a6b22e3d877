# The case as Alula ran it (version 0.1.0), with every default filled in.
format: 1
flow:
  viscosity: 0.05
  freestream: [0, 0]
  gravity: [0, -1]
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
  scheme: implicit
  tolerance: 1.0e-09
  band: auto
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
  disc:
    shape:
      type: circle
      diameter: 1
      offset: [0, 0]
      marker_spacing: 0.5
      inset: 0.35
    position: [0, 0]
    angle: 0
    solid:
      c1: 0.5
      c2: 0
      bulk_modulus: 20
      density: 2
      element_size: 4
output:
  checkpoint_minutes: 10
  average_from: 0.08
  probe_interval: 10
  fields: [vorticity, streamfunction, u, v, pressure]
  levels: 1
  precision: single
  mean_fields: false
