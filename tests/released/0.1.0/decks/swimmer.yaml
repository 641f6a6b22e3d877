# A three-link swimmer with driven joints.
# Only the joints' angles are prescribed. A wave runs from head to tail, and the body, as dense as the fluid, finds its
# own way to the left.
parameters:
  amplitude: 45
templates:
  - &end
    shape: {type: ellipse, width: 1, height: 0.15, offset: [0.6, 0]} # the frame starts at the joint
    parent: trunk
    density: 1
flow:
  reynolds: 200
grid:
  x: [-2.5, 3.5]
  y: [-2, 2]
  spacing: 0.02
  follow: trunk
time:
  end: 12*pi
bodies:
  trunk:
    shape: {type: ellipse, width: 1, height: 0.15}
    density: 1
    motion: {x: free, y: free, angle: free}
  head:
    <<: *end
    position: [-0.6, 0]
    angle: 180
    motion:
      angle: -amplitude*cos(t) * (1 - exp(-t^2/4)) # the last factor starts it gently
  tail:
    <<: *end
    position: [0.6, 0]
    motion:
      angle: amplitude*sin(t) * (1 - exp(-t^2/4))
output:
  snapshot_interval: pi/4
