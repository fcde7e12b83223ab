# The Python packages stay in ../src, so a clone inside another workspace holds each just once.
build:
  base-paths: [src, ../src]
list:
  base-paths: [src, ../src]
