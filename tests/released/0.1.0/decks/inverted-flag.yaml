# An inverted flag, clamped at its downstream end.
# Its free end faces the stream and swings far to either side. With a bending of 1 it stays straight.
flow:
  reynolds: 200
  freestream: [1, 0]
grid:
  x: [-0.5, 3]
  y: [-1.5, 1.5]
  spacing: 0.0125
time:
  end: 50
bodies:
  flag:
    shape: {type: plate, length: 1}
    position: [1, 0]
    angle: 180
    beam: {bending: 0.3, mass: 0.5, ends: [clamped, free]}
    motion:
      angle: 5*t^2*exp(-t) # a nudge of the clamp, to break the symmetry
output:
  snapshot_interval: 0.5
