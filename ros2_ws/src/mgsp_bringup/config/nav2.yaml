# A Nav2 that keeps close to the planned routes, for Gazebo and the loopback simulator.
#
# The values suit the default robot and margin. In this file, though not in a copy of it, those
# that are marked "fitted" follow each robot. Topics are moved into each robot's namespace.

# This section is left out when your own file has any of Nav2's navigation servers or costmaps.
executor:
  ros__parameters:
    behavior_tree: follow_route.xml
    # The next goal is sent a little before Nav2 would stop.
    arrival_distance: 0.2

amcl:
  ros__parameters:
    base_frame_id: base_footprint
    update_min_d: 0.1
    update_min_a: 0.1
    alpha1: 0.05
    alpha2: 0.05
    alpha3: 0.05
    alpha4: 0.05
    alpha5: 0.05

# Only with slam:=true.
slam_toolbox:
  ros__parameters:
    base_frame: base_footprint
    scan_topic: /scan
    max_laser_range: 12.0
    map_update_interval: 2.0
    # With the stock 0.35 and 0.45, corridors that only look alike close a loop.
    loop_match_minimum_response_coarse: 0.7
    loop_match_minimum_response_fine: 0.8
    use_map_saver: false

bt_navigator:
  ros__parameters:
    robot_base_frame: base_link
    transform_tolerance: 0.5
    navigators: [navigate_to_pose]
    navigate_to_pose:
      plugin: nav2_bt_navigator::NavigateToPoseNavigator
    # Jazzy reads the first, and later releases the second.
    error_code_names: [compute_path_error_code, follow_path_error_code]
    error_code_name_prefixes: [compute_path, follow_path]
    # Milliseconds. With the stock 20, a busy computer aborts most goals, and a cancel is over
    # before the controller's next cycle has answered it.
    default_server_timeout: 1000
    default_cancel_timeout: 1000
    wait_for_service_timeout: 10000
    bt_loop_duration: 25

planner_server:
  ros__parameters:
    expected_planner_frequency: 1.0
    planner_plugins: [GridBased]
    GridBased:
      plugin: nav2_navfn_planner::NavfnPlanner
      tolerance: 0.5
      use_astar: true

controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 1.0
    controller_plugins: [FollowPath]
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [general_goal_checker]
    progress_checker:
      plugin: nav2_controller::PoseProgressChecker
      required_movement_radius: 0.2
      movement_time_allowance: 10.0
    general_goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      xy_goal_tolerance: 0.08
      yaw_goal_tolerance: 0.15  # fitted: a robot that sees all round may end at any heading
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5  # fitted
      lookahead_dist: 0.35  # fitted, but never below the next
      min_lookahead_dist: 0.25
      min_approach_linear_velocity: 0.125  # fitted
      regulated_linear_scaling_min_speed: 0.25  # fitted
      regulated_linear_scaling_min_radius: 0.5  # fitted
      rotate_to_heading_angular_vel: 1.0  # fitted
      rotate_to_heading_min_angle: 0.6
      max_angular_accel: 10.0
      approach_velocity_scaling_dist: 0.2
      use_cost_regulated_linear_velocity_scaling: false
      max_allowed_time_to_collision_up_to_carrot: 0.3
      transform_tolerance: 0.5

behavior_server:
  ros__parameters:
    robot_base_frame: base_link
    transform_tolerance: 0.5
    # Nav2's default tree needs all three.
    behavior_plugins: [backup, spin, wait]
    backup:
      plugin: nav2_behaviors::BackUp
    spin:
      plugin: nav2_behaviors::Spin
    wait:
      plugin: nav2_behaviors::Wait

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      robot_base_frame: base_link
      robot_radius: 0.22  # fitted
      footprint_padding: 0.0
      resolution: 0.05
      transform_tolerance: 0.5
      update_frequency: 1.0
      publish_frequency: 1.0
      plugins: [walls, obstacles, inflation]
      walls:
        plugin: nav2_costmap_2d::StaticLayer
      obstacles:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          marking: true
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
          obstacle_max_range: 2.5
          raytrace_max_range: 3.0
      inflation:
        plugin: nav2_costmap_2d::InflationLayer
        # The radius, the margin and a cell. More would push a robot off its route, toward others.
        inflation_radius: 0.37  # fitted
        cost_scaling_factor: 10.0

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      robot_radius: 0.22  # fitted
      footprint_padding: 0.0
      resolution: 0.05
      transform_tolerance: 0.5
      update_frequency: 5.0
      publish_frequency: 1.0
      rolling_window: true
      width: 3
      height: 3
      plugins: [obstacles, inflation]
      obstacles:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /scan
          data_type: LaserScan
          marking: true
          clearing: true
          inf_is_valid: true
          max_obstacle_height: 2.0
          obstacle_max_range: 2.5
          raytrace_max_range: 3.0
      inflation:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 0.37  # fitted
        cost_scaling_factor: 10.0

# A busy computer misses heartbeats, upon which a manager would shut its servers down.
lifecycle_manager_localization:
  ros__parameters:
    bond_timeout: 0.0

lifecycle_manager_navigation:
  ros__parameters:
    bond_timeout: 0.0

loopback_simulator:
  ros__parameters:
    base_frame_id: base_footprint
    scan_frame_id: base_scan
    update_duration: 0.04
    scan_publish_dur: 0.5
    scan_range_max: 4.0
    scan_angle_increment: 0.05
