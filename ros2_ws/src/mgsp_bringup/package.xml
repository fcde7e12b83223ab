<?xml version="1.0"?>
<package format="3">
  <name>mgsp_bringup</name>
  <version>0.1.0</version>
  <description>The launch files and maps of mgsp</description>
  <maintainer email="maintainers@users.noreply.mgsp.example">Mgsp maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <exec_depend>graph_builder</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>mgsp_planner</exec_depend>
  <exec_depend>robot_executor</exec_depend>
  <exec_depend>search_sim</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
