# An airfoil with a flexible flap that the flow bends up.
# The airfoil of airfoil-flap.yaml, with a clamped beam in place of the hinged plate.
flow:
  reynolds: 1000
  freestream: [1, 0]
grid:
  x: [-0.5, 2.5]
  y: [-1.5, 1.5]
  spacing: 0.005
time:
  end: 30
bodies:
  wing:
    shape: {type: naca, code: "0012", chord: 1}
    angle: -20
  flap:
    shape: {type: plate, length: 0.2}
    parent: wing
    position: {surface: upper, at: 0.5}
    angle: 20
    beam: {bending: 0.0003, mass: 0.375, ends: [clamped, free]}
output:
  snapshot_interval: 0.5
