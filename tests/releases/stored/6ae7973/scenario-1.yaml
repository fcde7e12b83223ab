format: mgsp-scenario
version: 1
map: ../d97b013/hall.wkt
world: ../d97b013/hall.wkt
lidar_range: 8
boundary: ../d97b013/hall.wkt
scans_hide: false
defaults:
  min_passage: 0.7
robots:
  - {name: ant, start: [1, 1], detection: "1:0.6,3:0.1"}
  - {name: bee, detection: {1: 0.9, 2: 0.5}, field_of_view: 90deg, min_passage: auto}
