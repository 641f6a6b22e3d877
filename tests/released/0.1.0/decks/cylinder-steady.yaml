# The steady wake of a cylinder at Re 40.
# Gautier, Biau & Lamballais 2013 give a drag coefficient of 1.4931 and a wake 2.236 diameters long.
flow:
  reynolds: 40
  freestream: [1, 0]
grid:
  x: [-1, 3.48]
  y: [-1.2, 1.2]
  spacing: 0.02
  levels: 8
time:
  end: 100
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
output:
  average_from: 95
