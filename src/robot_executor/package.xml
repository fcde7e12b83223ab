<?xml version="1.0"?>
<package format="3">
  <name>robot_executor</name>
  <version>0.1.0</version>
  <description>From one robot's route to Nav2 goals and progress reports</description>
  <maintainer email="maintainers@users.noreply.mgsp.example">Mgsp maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>mgsp_base</exec_depend>
  <exec_depend>mgsp_interfaces</exec_depend>
  <exec_depend>nav2_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>unique_identifier_msgs</exec_depend>
  <exec_depend>vision_msgs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
