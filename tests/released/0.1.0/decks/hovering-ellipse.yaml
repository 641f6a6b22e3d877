# A wing hovering with a level stroke.
# Eldredge 2007: Re 75, a stroke of 2.8 chords and a pitch of 45 degrees either way.
parameters:
  omega: 2*pi/4
flow:
  reynolds: 75
reference:
  velocity: 1.4*omega # the wing's greatest speed
grid:
  x: [-2.4, 2.4]
  y: [-1.6, 0.8]
  spacing: 0.02
time:
  end: 16
bodies:
  wing:
    shape: {type: ellipse, width: 1, height: 0.1}
    angle: 90
    motion:
      x: 1.4*cos(omega*t)
      angle: 45*sin(omega*t)
output:
  snapshot_interval: 0.25
