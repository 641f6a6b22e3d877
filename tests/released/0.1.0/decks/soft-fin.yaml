# A rubber fin bent by a stream.
# Its foot is clamped, and the stream comes up to speed gently.
flow:
  reynolds: 50
  freestream: [tanh(t), 0]
grid:
  x: [-0.6, 1.8]
  y: [-0.5, 1.5]
  spacing: 0.025
time:
  step: 0.04
  end: 5
bodies:
  fin:
    shape: {type: rectangle, width: 0.2, height: 1, offset: [0, 0.5]}
    solid: {c1: 50, clamp: y < 0.1}
output:
  snapshot_interval: 0.5
