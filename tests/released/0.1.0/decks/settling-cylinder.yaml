# A cylinder settling under gravity, barely heavier than the fluid.
# Namkoong et al. 2008 found a terminal Reynolds number of 156, which is a speed of 1.127 here.
flow:
  viscosity: sqrt(100/1.916e6) # g·D³/ν² = 1.916e6
  gravity: [0, -100]
grid:
  x: [-1.2, 1.2]
  y: [-1, 3]
  spacing: 0.025
  levels: 7
  follow: cylinder
time:
  end: 60
bodies:
  cylinder:
    shape: {type: circle, diameter: 1}
    density: 1.01
    motion:
      x: free
      y: free
      angle: {initial_rate: 90} # a twist starts the shedding
output:
  snapshot_interval: 2
  average_from: 40
