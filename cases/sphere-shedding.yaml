# A sphere shedding hairpin vortices at Re 300.
# Johnson & Patel 1999 give a mean drag coefficient of 0.656, a mean lift coefficient of 0.069 and a Strouhal number of
# 0.137; Constantinescu & Squires 2003 give 0.655, 0.065 and 0.136.
flow:
  reynolds: 300
  freestream: [1, "0.3*exp(-(t-4)^2)", 0]  # a gust starts the shedding, and chooses its plane
grid:
  x: [-0.75, 3.25]
  y: [-0.875, 0.875]
  z: [-0.875, 0.875]
  spacing: 1/32
time:
  end: 100
reference:
  area: pi/4
bodies:
  sphere:
    shape: {type: sphere, diameter: 1}
output:
  average_from: 70
  levels: 2
