graph_builder: [
  bag_topic, build_graph, grey_is_unknown, keep_out_file, map, map_edition, map_file, map_frame,
  prior, prior_file, resolution
]
planner: [
  ROBOT/clearance, ROBOT/route, ROBOT/route_path, ROBOT/route_progress, ROBOT/search_pose,
  autostart, build_graph, cancel, checkpoints, coverage, field_of_view, gap, go_home,
  keep_searching, map_edition, margin, method, muster, object_found, pause, plan_search, pose_error,
  radius, range_limit, replan_time, resume, resume_within, return_to_start, robots, search,
  search_briefing, search_markers, search_status, seed, seen, sensor_range, silence, speed, start,
  state_file, time_limit, timeout, turn_rate, wait_for_robots
]
executor: [
  arrival_distance, attempts, base_frame, clearance, leeway, map_frame, navigate_to_pose,
  on_planner_loss, patience, planner_timeout, retry_delay, route, route_progress, tf, tf_static
]
simulator: [
  /clock, ROBOT/navigate_to_pose, ROBOT/tf, ROBOT/tf_static, bag_topic, fail, grey_is_unknown,
  habit, keep_out_file, map_file, object, object_found, obstacle, pose_noise, resolution, robots,
  seed, silent, slow, starts, stuck, time_scale
]
