# A valve of two flexible leaflets in a channel. A pulsing pressure gradient opens it, and then presses it shut.
flow:
  viscosity: 0.01
  force: [2*sin(2*pi*t/4), 0]
grid:
  x: [0, 4]
  y: [0, 1]
  spacing: 1/64
  boundary: {left: periodic, right: periodic, bottom: wall, top: wall}
time:
  end: 12
contact: {restitution: 0, friction: 0.5}
templates:
  leaflet: &leaflet
    shape: {type: plate, length: 0.75}
    beam: {bending: 0.3, mass: 0.05}
bodies:
  lower: {<<: *leaflet, position: [1, 0], angle: 35}
  upper: {<<: *leaflet, position: [1, 1], angle: -35}
output:
  snapshot_interval: 0.25
  period: 4
  probes:
    downstream: [3.5, 0.5]
