# A foil that pitches and heaves to make thrust.
# Pitch leads heave by a quarter period. The mean thrust is -foil.fx, and the power that it costs is -foil.power.
parameters:
  heave: 0.5 # amplitudes, in chords and degrees
  pitch: 25
  strouhal: 0.3
  frequency: strouhal/(2*heave)
flow:
  reynolds: 500
  freestream: [1, 0]
grid:
  x: [-1, 3]
  y: [-1.5, 1.5]
  spacing: 0.01
time:
  end: 4/frequency
bodies:
  foil:
    shape: {type: naca, code: "0012", chord: 1, offset: [-1/3, 0]} # pivots a third of the way along
    motion: # the last factor starts it gently
      y: heave*sin(2*pi*frequency*t) * (1 - exp(-t^2))
      angle: -pitch*cos(2*pi*frequency*t) * (1 - exp(-t^2))
output:
  snapshot_interval: 0.125/frequency
