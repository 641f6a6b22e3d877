# Two discs that settle in line, in centimetres and seconds: the upper one drafts in the other's wake, they kiss, and they tumble.
# Uhlmann 2005 gives their paths. After the kiss those depend on every detail, in any solver.
flow:
  viscosity: 0.01
  gravity: [0, -981]
reference: {length: 0.25, velocity: 10}
grid:
  x: [-1, 1]
  y: [0, 6]
  spacing: 1/128
  boundary: walls
time:
  end: 0.6
contact: {restitution: 0, friction: 0}
templates:
  disc: &disc
    shape: {type: circle, diameter: 0.25}
    density: 1.5
    motion: {x: free, y: free, angle: free}
bodies:
  leading: {<<: *disc, position: [-0.001, 4.5]}
  trailing: {<<: *disc, position: [0.001, 5]}
output:
  snapshot_interval: 0.02
