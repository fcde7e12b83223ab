# The Python packages stay in ../src, so a clone inside another workspace holds each just once.
build:
  base-paths: [src, ../src]
  # Links let the ROS and the plain environment share kernels, which numba checks by its version.
  symlink-install: true
list:
  base-paths: [src, ../src]
