# A cylinder at Re 100 that a program may spin. wake_control.py steers it.
inputs:
  spin: 0 # the surface's speed, anticlockwise
flow:
  reynolds: 100
  freestream: [1, "0.3*exp(-(t - 3)^2)"] # a gust starts the shedding
grid:
  x: [-1.5, 4.5]
  y: [-2, 2]
  spacing: 1/24
time:
  end: 140
  step: 0.0125
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
    motion:
      angle: {rate: 2*spin*180/pi}
