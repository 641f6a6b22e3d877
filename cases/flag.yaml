# A flag flapping in a stream.
# The set-up of Huang, Shin & Sung 2007: pinned at its leading end, with gravity along the stream, and let go straight
# at 18 degrees. In their confined box, flag.tip_y swings with an amplitude of 0.33 at a frequency of 0.31.
# This case, which is unbounded, gives 0.38 and 0.31.
flow:
  reynolds: 200
  freestream: [1, 0]
  gravity: [0.5, 0]
grid:
  x: [-0.5, 2.5]
  y: [-1, 1]
  spacing: 0.0125
time:
  end: 30
bodies:
  flag:
    shape: {type: plate, length: 1}
    angle: 18
    beam: {bending: 0.0015, mass: 1.5, ends: [pinned, free]}
output:
  snapshot_interval: 0.25
