# Five rubber squares carried round a cavity by its oscillating lid.
# Wang 2021, in metres and seconds, with stresses divided by the density of 1000 kg/m³.
parameters:
  cells: 64
flow:
  viscosity: 0.001
  walls: {top: 0.1*sin(2*pi*t/40)}
reference:
  velocity: 0.1
grid: {x: [0, 1], y: [0, 1], spacing: 1/cells, boundary: walls}
time:
  step: 16/cells
  end: 40
bodies:
  middle: &block
    shape: {type: rectangle, width: 0.13, height: 0.13}
    position: [0.5, 0.5]
    solid: {c1: 0.2, c2: 0.1}
  upper_left: {<<: *block, position: [0.3, 0.7]}
  upper_right: {<<: *block, position: [0.7, 0.7]}
  lower_left: {<<: *block, position: [0.3, 0.3]}
  lower_right: {<<: *block, position: [0.7, 0.3]}
output:
  snapshot_interval: 1
