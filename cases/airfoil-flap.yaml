# An airfoil with a hinged flap that the flow lifts.
# Nair & Goza 2022, section 5.2: NACA 0012 at 20 degrees and Re 1000. Their flap settles into swinging about a deflection
# of 80 degrees, and raises the mean lift by 14.55%.
# For a first look: --set grid.spacing=0.01 --set time.step=0.00125
flow:
  reynolds: 1000
  freestream: [1, 0]
grid:
  x: [-0.5, 2.5]
  y: [-1.5, 1.5]
  spacing: 0.00349
  levels: 5
time:
  step: 0.0004375
  end: 40
bodies:
  wing:
    shape: {type: naca, code: "0012", chord: 1}
    angle: -20
  flap:
    shape: {type: plate, length: 0.2}
    parent: wing
    position: {surface: upper, at: 0.5}
    angle: 5
    inertia: 0.001
    motion:
      angle: {stiffness: 0.001, damping: 0}
output:
  snapshot_interval: 0.5
  average_from: 20
