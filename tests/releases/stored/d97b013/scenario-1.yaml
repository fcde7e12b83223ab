format: mgsp-scenario
version: 1
map: hall.wkt
margin: 0.05
coverage: 0.9
defaults:
  sensor_range: 2
robots:
  - {name: ant, start: [1, 1, 0.5], radius: 0.12, field_of_view: 1.5, checkpoints: [[3, 1]]}
  - {name: bee, start: [2, 1], speed: 1, turn_rate: 2, range_limit: 60, return_to_start: true}
