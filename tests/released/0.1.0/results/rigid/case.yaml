# The case as Alula ran it (version 0.1.0), with every default filled in.
format: 1
flow:
  reynolds: 30
  freestream: [1, 0]
  gravity: [0, 0]
grid:
  x: [-1, 2]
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
  wing:
    shape:
      type: ellipse
      width: 1
      height: 0.6
      offset: [0, 0]
      marker_spacing: 1.25
      inset: 0.36
    position: [0, 0]
    angle: 0
    motion:
      y: "0.1*sin(2*t)"
  flap:
    shape:
      type: plate
      length: 0.5
      offset: [0, 0]
      marker_spacing: 1.25
      inset: 0
    parent: "wing"
    position: [0.6, 0]
    angle: 20
    motion:
      angle:
        stiffness: 0.1
        damping: 0.01
        initial: 0
        initial_rate: 0
        load: 0
    mass: 0.3
    inertia: 0.05
    center_of_mass: [0.25, 0]
output:
  snapshot_interval: 0.16
  checkpoint_minutes: 10
  average_from: 0.04
  probes:
    wake: [1.5, 0.25]
  probe_interval: 2
  fields: [vorticity, streamfunction, u, v, pressure]
  levels: 1
  precision: double
  mean_fields: true
