# A wing that hovers as an insect's does: it sweeps to and fro about a shoulder, and turns over at the end of each stroke.
# Lengths are in chords, and the Reynolds number is on the greatest speed at the middle of the span.
parameters:
  sweep: 60  # degrees to either side
  pitch: 45  # degrees from the vertical
  omega: 1/(1.5*sweep*pi/180)
flow:
  reynolds: 50
grid:
  x: [-2.8, 2.8]
  y: [-1.6, 0.6]
  z: [-0.6, 3]
  spacing: 1/16
  levels: 3
time:
  end: 2*2*pi/omega
reference:
  area: 2
bodies:
  shoulder:
    motion:
      angle_y: sweep*cos(omega*t)
  wing:
    parent: shoulder
    shape: {type: plate, length: 1, span: 2, offset: [0, 0, 1.5]}
    angle: -90
    motion:
      angle: pitch*tanh(3*sin(omega*t))/tanh(3) * tanh(2*t)
