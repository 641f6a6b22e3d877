# A cylinder oscillating in still fluid.
# Dütsch et al. 1998, at Re 100 and a Keulegan–Carpenter number of 5. They give Morison's coefficients as cd = 2.09 and
# ci = 1.45.
flow:
  reynolds: 100
grid:
  x: [-2, 2]
  y: [-1.2, 1.2]
  spacing: 0.02
time:
  end: 25
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
    motion:
      x: -5/(2*pi)*sin(0.4*pi*t)
output:
  snapshot_interval: 0.5
  average_from: 20
