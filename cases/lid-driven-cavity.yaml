# A square box of fluid, stirred by its sliding lid.
# Ghia, Ghia & Shin 1982. At Re 1000 their steady u on the upright centre line is -0.383 at y = 0.1719, and their v on the
# level one is -0.516 at x = 0.9063. For their Re 100: --set flow.reynolds=100
flow:
  reynolds: 1000
  walls: {top: 1}
grid:
  x: [0, 1]
  y: [0, 1]
  spacing: 1/128
  boundary: walls
time:
  end: 60
output:
  probes:
    low: [0.5, 0.1719]
    right: [0.9063, 0.5]
  probe_interval: 100
