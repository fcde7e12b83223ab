cmake_minimum_required(VERSION 3.16)
project(mgsp_bringup NONE)

find_package(ament_cmake REQUIRED)

get_filename_component(repository ../../.. ABSOLUTE)
install(DIRECTORY config ${repository}/launch ${repository}/maps DESTINATION share/${PROJECT_NAME})

ament_package()
