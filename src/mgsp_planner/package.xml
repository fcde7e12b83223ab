<?xml version="1.0"?>
<package format="3">
  <name>mgsp_planner</name>
  <version>0.1.0</version>
  <description>From a search graph and a team to routes, and the mission that carries them out</description>
  <maintainer email="maintainers@users.noreply.mgsp.example">Mgsp maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>graph_builder</exec_depend>
  <exec_depend>mgsp_base</exec_depend>
  <exec_depend>mgsp_interfaces</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <!-- This brings contourpy. -->
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numba</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <!-- Version 2 is needed, which Ubuntu 24.04 gets only from pip. -->
  <exec_depend>python3-pydantic</exec_depend>
  <exec_depend>python3-rosbags-pip</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
