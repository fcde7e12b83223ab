map: ../maps/office.yaml
defaults:
  sensor_range: 3
robots:
  - name: ant
    start: [1, 1, 0]
    radius: 0.12
    field_of_view: 70deg
  - name: bee
    start: [2, 1]
    speed: 1.0
    range_limit: 60
    return_to_start: true
  - name: ox
    start: [3, 1]
    radius: 0.3
    checkpoints: [[20, 12], [3, 12]]
