# A torus at Re 40 on its thickness, with the stream along its axis (Wu, Du & Shu, section 4.4).
# Their Table 6 has drag coefficients from 1.315 to 1.335.
flow:
  reynolds: 40
  freestream: [1, 0, 0]
grid:
  x: [-1.15, 2.05]
  y: [-2.1, 2.1]
  z: [-2.1, 2.1]
  spacing: 0.05
time:
  end: 25
reference:
  area: 2*pi
bodies:
  torus:
    shape: {type: torus, diameter: 2, thickness: 1}
output:
  average_from: 24
