# What every simulation adds to mgsp.yaml, or changes in it.

graph_builder:
  ros__parameters:
    # A simulation makes Nav2's map anew, with the yaw in it.
    allow_origin_yaw: true

planner:
  ros__parameters:
    robots: [robot1, robot2]
    autostart: true
    # The simulator and Nav2 start at the same time as the planner, on the same computer.
    timeout: 300.0
    muster: 60.0
    state_file: none

simulator:
  ros__parameters:
    # Gazebo and the loopback simulator take these five as well.
    starts: ""
    world: ""
    object: ""
    false_alarms: 0.0
    decoys: 0

    time_scale: 1.0
    pose_noise: 0.0
    lidar_range: auto
    people: 0
    fail: ""
    silent: ""
    stuck: ""
    slow: ""
    obstacle: ""
    habit: ""
    jump: ""
    drift: ""
