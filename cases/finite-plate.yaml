# A rectangular plate of aspect ratio 2, at 30 degrees and Re 100.
# The experiment of Taira et al. 2007 has a drag coefficient of 0.64 and a lift coefficient of 0.76 (read from a figure).
flow:
  reynolds: 100
  freestream: [1, 0, 0]
grid:
  x: [-0.4, 2.4]
  y: [-1, 0.6]
  z: [-1.4, 1.4]
  spacing: 1/25
time:
  end: 20
reference:
  area: 2
bodies:
  plate:
    shape: {type: plate, length: 1, span: 2}
    angle: -30
output:
  average_from: 19
