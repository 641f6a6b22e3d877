# A chain of five hinged links sinking in still fluid.
# The middle link is free, and the others hang from it on soft springs. Each outer link's frame starts at its hinge
# and points away from the middle.
templates:
  - &outer
    shape: {type: ellipse, width: 0.4, height: 0.1, offset: [0.25, 0]}
    density: 3
    motion:
      angle: {stiffness: 0.05, damping: 0.005}
flow:
  reynolds: 100
  gravity: [0, -4]
grid:
  x: [-2, 2]
  y: [-2, 3]
  spacing: 0.0125
  follow: middle
time:
  end: 15
bodies:
  middle:
    shape: {type: ellipse, width: 0.4, height: 0.1}
    angle: 20
    density: 3
    motion: {x: free, y: free, angle: free}
  right: {<<: *outer, parent: middle, position: [0.25, 0]}
  right_end: {<<: *outer, parent: right, position: [0.5, 0]}
  left: {<<: *outer, parent: middle, position: [-0.25, 0], angle: 180}
  left_end: {<<: *outer, parent: left, position: [0.5, 0]}
output:
  snapshot_interval: 0.5
