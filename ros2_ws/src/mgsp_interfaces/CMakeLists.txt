cmake_minimum_required(VERSION 3.16)
project(mgsp_interfaces)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(nav_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Candidate.msg
  msg/Clearance.msg
  msg/Error.msg
  msg/Event.msg
  msg/Mesh.msg
  msg/Roadmap.msg
  msg/Route.msg
  msg/RouteProgress.msg
  msg/Scout.msg
  msg/SearchEvents.msg
  msg/SearchGraph.msg
  msg/SearchStatus.msg
  msg/Sighting.msg
  msg/Turn.msg
  msg/UnseenPlace.msg
  srv/BuildGraph.srv
  srv/Decide.srv
  srv/Hint.srv
  srv/NameRobot.srv
  action/PlanSearch.action
  action/Search.action
  DEPENDENCIES action_msgs geometry_msgs nav_msgs std_msgs
)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
