# A foil that heaves by three quarters of its chord and pitches about its third. optimise_foil.py chooses the parameters.
parameters:
  frequency: 0.3
  pitch: 15 # degrees, nose up as it rises
flow:
  reynolds: 200
  freestream: [1, 0]
grid:
  x: [-0.9, 2.1]
  y: [-1.25, 1.25]
  spacing: 1/40
time:
  end: 3/frequency
bodies:
  foil:
    shape: {type: naca, code: "0012", offset: [-1/3, 0]}
    motion:
      y: 0.75*sin(2*pi*frequency*t) * (1 - exp(-(3*frequency*t)^2))
      angle: -pitch*cos(2*pi*frequency*t) * (1 - exp(-(3*frequency*t)^2))
