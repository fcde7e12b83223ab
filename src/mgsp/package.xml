<?xml version="1.0"?>
<package format="3">
  <name>mgsp</name>
  <version>0.1.0</version>
  <description>The Python API and command line of mgsp</description>
  <maintainer email="maintainers@users.noreply.mgsp.example">Mgsp maintainers</maintainer>
  <license>Apache-2.0</license>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>graph_builder</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>mgsp_base</exec_depend>
  <exec_depend>mgsp_interfaces</exec_depend>
  <exec_depend>mgsp_planner</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <!-- starlette, uvicorn and websockets come from pip, since the websockets of apt may be too old. -->
  <exec_depend>python3-click</exec_depend>
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-shapely</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>robot_executor</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>search_sim</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
