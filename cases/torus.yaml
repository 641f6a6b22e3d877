# A torus at Re 40 on its thickness, with the stream along its axis (Wu, Du & Shu 2024, section 4.4).
# Their Table 6 has drag coefficients from 1.315 to 1.335.
flow:
  reynolds: 40
  freestream: [1, 0, 0]
grid:
  x: [-0.8, 2.4]
  y: [-1.8, 1.8]
  z: [-1.8, 1.8]
  spacing: 0.05
  levels: 5
time:
  end: 30
reference:
  area: 2*pi
bodies:
  torus:
    shape: {type: torus, diameter: 2, thickness: 1}
output:
  average_from: 28
