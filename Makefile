# Each target sets up what it needs. A sourced ROS is used if there is one.

# What `demo` and `ros-demo` search. START is one X,Y[,YAW] for all robots, or one for each.
MAP = maps/office.yaml
ROBOTS = 3
START = 1,1
OBJECT = 20,12

PYTHON = python3
BIN = .venv/bin
IN_ROS = $(CURDIR)/ros2_ws/environment/run.sh

VENV = .venv/.installed
PEERS = .venv/.peers
TEST_TOOLS = .venv/.test-tools
ROS_VENV = .venv-ros/.installed-$(or $(ROS_DISTRO),wheels)
WORKSPACE = ros2_ws/install/.built

# Python modules are linked into the workspace, so only these call for another build.
WORKSPACE_SOURCES := $(shell find ros2_ws/src launch maps -type f -not -name '*.pyc') \
	$(wildcard src/*/package.xml src/*/setup.*)

# The pytest plugins of a sourced ROS are not written for the pytest that pip installs.
export PYTEST_DISABLE_PLUGIN_AUTOLOAD = 1

.PHONY: demo ros-demo test stack-test lint bench

demo: $(VENV)
	mkdir -p out
	$(BIN)/mgsp plan $(MAP) --robots $(ROBOTS) --start $(START) \
		--output out/plan.json --picture out/plan.png
	$(BIN)/mgsp simulate out/plan.json --object $(OBJECT) --output out/run.json
	$(BIN)/mgsp report out/run.json --title "A search of $(notdir $(MAP))" --output out/report.html
	@echo "Open out/report.html in a browser."

ros-demo: $(WORKSPACE)
	$(IN_ROS) --workspace ros2_ws/install/search_sim/lib/search_sim/demo $(MAP) \
		--robots $(ROBOTS) --starts "$(START)" --object $(OBJECT)

test: $(VENV) $(WORKSPACE) $(TEST_TOOLS)
	$(BIN)/pytest --ignore tests/ros --ignore tests/stack
	$(IN_ROS) --workspace python -m pytest tests/ros tests/stack

# Only the tests that need `ros2 launch`, Nav2 or Gazebo, with their figures. ONLY=gazebo chooses.
stack-test: $(WORKSPACE)
	$(IN_ROS) --workspace python -m pytest tests/stack --capture=tee-sys -m "$(ONLY)"

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# ONLY="peers scale" names benchmarks, and QUICK=1 runs their short forms.
bench: $(PEERS) $(WORKSPACE)
	$(if $(DATA),,$(error Name the folder of public data: make bench DATA=FOLDER))
	$(BIN)/python -m benchmarks $(DATA) $(ONLY) $(if $(filter-out 0,$(QUICK)),--quick)

$(VENV): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# The constraints keep the peers from changing any version that the tests run on.
$(PEERS): $(VENV)
	$(BIN)/pip freeze --exclude-editable > .venv/constraints.txt
	$(BIN)/pip install --quiet --constraint .venv/constraints.txt --editable '.[bench]'
	touch $@

# Gazebo's own parser checks the worlds, Chromium the report, and `ip` cuts a link. Only root gets
# them installed; for others, a test skips if its tool is absent.
$(TEST_TOOLS): | $(VENV)
	if [ "$$(id -u)" = 0 ] && command -v apt-get; then \
		apt-get update -qq && apt-get install -qq -y --no-install-recommends \
			chromium fonts-dejavu-core iproute2 libsdformat-dev pkg-config; \
	fi
	touch $@

$(ROS_VENV): pyproject.toml $(shell find ros2_ws/environment -type f)
	PYTHON=$(PYTHON) ros2_ws/environment/install.sh
	touch $@

$(WORKSPACE): $(ROS_VENV) $(WORKSPACE_SOURCES)
	cd ros2_ws && $(IN_ROS) python -m colcon build
	touch $@
