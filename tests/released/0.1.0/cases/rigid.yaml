# A heaving ellipse with a flap on a spring, probes and mean fields.
flow: {reynolds: 30, freestream: [1, 0]}
grid: {x: [-1, 2], y: [-1, 1], spacing: 0.125, levels: 3}
time: {step: 0.02, end: 0.16}
coupling: {cache: none}
bodies:
  wing:
    shape: {type: ellipse, width: 1, height: 0.6}
    motion: {y: 0.1*sin(2*t)}
  flap:
    shape: {type: plate, length: 0.5}
    parent: wing
    position: [0.6, 0]
    angle: 20
    mass: 0.3
    inertia: 0.05
    motion:
      angle: {stiffness: 0.1, damping: 0.01}
output:
  snapshot_interval: 0.16
  probes: {wake: [1.5, 0.25]}
  probe_interval: 2
  mean_fields: true
  average_from: 0.04
  levels: 1
