# A thin plate that flutters from side to side as it falls.
# Gravity is scaled so that it falls at a speed near 1. A denser plate turns right over: --set parameters.density=5
parameters:
  density: 1.5
  thickness: 0.125
flow:
  reynolds: 300
  gravity: [0, -2/(pi*thickness*(density - 1))]
grid:
  x: [-2, 2]
  y: [-1.5, 2.5]
  spacing: 0.0125
  follow: plate
time:
  end: 25
bodies:
  plate:
    shape: {type: ellipse, width: 1, height: thickness}
    angle: 30
    density: density
    motion: {x: free, y: free, angle: free}
output:
  snapshot_interval: 0.5
