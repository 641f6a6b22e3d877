# A cylinder started suddenly.
# Koumoutsakos & Leonard 1995 give its drag at Re 40, 550 and 3000, against a time in radii: twice the time here.
flow:
  reynolds: 550
  freestream: [1, 0]
grid:
  x: [-0.7, 1.7]
  y: [-0.8, 0.8]
  spacing: 0.01
time:
  end: 3
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
output:
  snapshot_interval: 0.25
