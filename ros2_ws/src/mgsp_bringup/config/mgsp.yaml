# The parameters of mgsp's own nodes, in metres, seconds and radians.
# docs/reference/nodes.md describes each, and docs/how-to/parameters.md says how a file of your own
# takes the place of this one.

graph_builder:
  ros__parameters:
    map_file: ""
    bag_topic: ""
    resolution: 0.0
    grey_is_unknown: true
    allow_origin_yaw: false
    unknown_grey: auto
    free_threshold: auto
    occupied_threshold: auto
    keep_out_file: ""
    prior_file: ""
    boundary_file: ""

planner:
  ros__parameters:
    use_sim_time: false
    robots: [/]

    # One value for all robots, or a list in the order of `robots`.
    radius: 0.22
    speed: 0.5
    turn_rate: 1.0
    sensor_range: 3.0
    field_of_view: 360deg
    range_limit: .inf
    return_to_start: false
    min_passage: auto
    detection: sure
    sensor_model: none

    checkpoints: ""
    margin: 0.1
    gap: 0.2
    pose_error: 0.05
    heading_error: 0.0
    coverage: 0.995
    chance_present: 1.0
    require_detector: true
    confirm: auto
    count: 1
    false_alarm_rate: 1.0
    confirm_distance: 1.0
    explore: false
    slam: false
    scans_hide: true
    max_time: .inf
    planner: none
    time_limit: 10.0
    timeout: 30.0
    muster: 10.0
    silence: 3.0
    autostart: false
    keep_searching: false
    state_file: auto

executor:
  ros__parameters:
    use_sim_time: false
    map_frame: map
    base_frame: base_link
    scan_topic: scan
    scan_no_return: "inf"
    lidar_range: .inf
    blind_sectors: ""
    scan_order: unknown
    behavior_tree: none
    arrival_distance: 0.3
    lookahead: 2.5
    patience: 15.0
    planner_timeout: 2.0
    on_planner_loss: stop
    largest_correction: 0.3
    detector_topic: auto
    object_class: ""
    class_names: ""
    min_score: 0.5
    detector_timeout: 3.0
    detections_2d_topic: detections_2d
    detections_3d_topic: detections_3d
    camera_info_topic: camera_info

recorder:
  ros__parameters:
    bag: ""
