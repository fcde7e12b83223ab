site_name: mgsp
site_description: Send a team of robots to find an object in the least expected time
site_dir: out/site
strict: true
# The site opens from a folder, and asks no server for anything.
use_directory_urls: false
exclude_docs: |
  *.py
  *.dot
  __pycache__

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins: [search]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - tutorial.md
  - How to:
      - how-to/install.md
      - how-to/maps.md
      - how-to/teams.md
      - how-to/console.md
      - how-to/results.md
      - how-to/faults.md
      - how-to/scans.md
      - how-to/simulation.md
      - how-to/real-robots.md
      - how-to/detectors.md
      - how-to/extend.md
      - how-to/parameters.md
      - how-to/doctor.md
      - how-to/recordings.md
  - Concepts:
      - concepts/planning.md
      - concepts/bound.md
      - concepts/missions.md
      - concepts/scans.md
      - concepts/detectors.md
      - concepts/areas.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/launch.md
      - reference/nodes.md
      - reference/endings.md
      - reference/console.md
      - reference/scenario.md
      - reference/formats.md
      - reference/routing.md
      - reference/tested.md
      - benchmarks.md
  - Related problems:
      - related/line.md
      - related/roads.md
      - related/convoy.md
  - Development:
      - architecture.md
      - contributing.md
