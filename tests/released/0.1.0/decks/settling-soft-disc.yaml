# A soft disc settling under gravity.
# It is twice as dense as the fluid, and flattens as it gathers speed.
flow:
  viscosity: 0.05
  gravity: [0, -1]
grid:
  x: [-1.25, 1.25]
  y: [-1.25, 1.75]
  spacing: 0.04
  follow: disc
time:
  step: 0.05
  end: 6
bodies:
  disc:
    shape: {type: circle, diameter: 1}
    solid: {c1: 0.5, density: 2}
output:
  snapshot_interval: 0.5
