graph_builder: [
  bag_topic, boundary_file, build_graph, free_threshold, grey_is_unknown, keep_out_file, map,
  map_edition, map_file, map_frame, occupied_threshold, prior, prior_file, resolution, unknown_grey
]
planner: [
  ROBOT/clearance, ROBOT/route, ROBOT/route_path, ROBOT/route_progress, ROBOT/search_pose,
  autostart, belief, boundary_file, build_graph, cancel, chance_present, checkpoints, confirm,
  confirm_distance, corrected_map, count, coverage, detection, explore, false_alarm_rate,
  field_of_view, gap, go_home, hint, keep_out_file, keep_searching, map_edition, margin, max_time,
  method, min_passage, muster, object_found, pause, plan_search, pose_error, prior_file, put_back,
  radius, range_limit, reject, replan_time, resume, resume_within, return_to_start, robots,
  scans_hide, search, search_briefing, search_events, search_markers, search_status, seed, seen,
  sensor_range, silence, slam, speed, start, state_file, take_out, time_limit, timeout, turn_rate,
  wait_for_robots
]
executor: [
  /object_found, amcl_pose, arrival_distance, attempts, base_frame, behavior_tree, camera_info,
  camera_info_topic, clearance, detections_2d, detections_2d_topic, detections_3d,
  detections_3d_topic, detector_topic, largest_correction, leeway, lookahead, map_frame, min_score,
  navigate_to_pose, object_class, on_planner_loss, patience, planner_timeout, retry_delay, route,
  route_progress, scan, scan_topic, sighting, tf, tf_static
]
simulator: [
  /clock, ROBOT/navigate_to_pose, ROBOT/scan, ROBOT/sighting, ROBOT/tf, ROBOT/tf_static, bag_topic,
  checkpoints, decoys, detection, drift, fail, false_alarms, field_of_view, free_threshold,
  grey_is_unknown, habit, jump, keep_out_file, lidar_range, map_file, min_passage, object,
  object_found, obstacle, occupied_threshold, people, pose_noise, radius, range_limit, resolution,
  return_to_start, robots, seed, sensor_range, silent, slow, speed, starts, stuck, time_scale,
  turn_rate, unknown_grey, world
]
console: [
  allow_hosts, bag_topic, free_threshold, grey_is_unknown, host, map_file, occupied_threshold, port,
  resolution, unknown_grey
]
