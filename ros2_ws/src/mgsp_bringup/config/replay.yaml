# What the replay of a bag adds to simulation.yaml, or changes in it.

planner:
  ros__parameters:
    robots: [robot1]
    keep_searching: true

map_replay:
  ros__parameters:
    rate: 1.0
