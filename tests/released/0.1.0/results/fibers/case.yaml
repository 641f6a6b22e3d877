# The case as Alula ran it (version 0.1.0), with every default filled in.
format: 1
flow:
  viscosity: 0.05
  freestream: [0, 0]
  gravity: [0, 0]
grid:
  x: [0, 1]
  y: [0, 1]
  spacing: "1/16"
  levels: 1
  boundary: periodic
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
  loop:
    position: [0.5, 0.5]
    angle: 0
    fibers:
      curve:
        x: "0.3*cos(s)"
        y: "0.2*sin(s)"
        closed: true
        span: "2*pi"
      stiffness: 1
      cubic_stiffness: 0
      rest_length: 0
      bending: 0
      rest_shape: straight
      mass: 0.02
      tether: 0
      end_tethers: [0, 0]
output:
  checkpoint_minutes: 10
  average_from: 0.08
  probe_interval: 10
  fields: [vorticity, streamfunction, u, v, pressure]
  levels: 1
  precision: single
  mean_fields: false
