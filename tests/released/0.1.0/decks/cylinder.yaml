# A cylinder shedding vortices at Re 100.
# Qu et al. 2013 give a mean drag coefficient of 1.319, an r.m.s. lift coefficient of 0.2253 and a Strouhal number of
# 0.1648; and at Re 200 (--set flow.reynolds=200), 1.316 and 0.1958.
flow:
  reynolds: 100
  freestream: [1, "0.2*exp(-(t-2)^2)"]  # a gust starts the shedding
grid:
  x: [-1, 3]
  y: [-1.2, 1.2]
  spacing: 0.02
  levels: 7
time:
  end: 100
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
output:
  average_from: 70
