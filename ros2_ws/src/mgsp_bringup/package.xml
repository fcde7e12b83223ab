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
  <exec_depend>mgsp</exec_depend>
  <exec_depend>mgsp_base</exec_depend>
  <exec_depend>mgsp_planner</exec_depend>
  <exec_depend>robot_executor</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>ros2run</exec_depend>
  <exec_depend>ros2service</exec_depend>
  <exec_depend>ros2topic</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>search_sim</exec_depend>
  <exec_depend>tf2_ros</exec_depend>

  <!-- For the simulations on Nav2. Humble has no loopback simulator, and an older Gazebo. -->
  <exec_depend condition="$ROS_DISTRO != humble">nav2_amcl</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_behaviors</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_bt_navigator</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_collision_monitor</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_controller</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_costmap_2d</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_lifecycle_manager</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_loopback_sim</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_map_server</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_mppi_controller</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_navfn_planner</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_planner</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_regulated_pure_pursuit_controller</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">nav2_velocity_smoother</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">rclcpp_components</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">ros_gz_bridge</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">ros_gz_sim</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">slam_toolbox</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
