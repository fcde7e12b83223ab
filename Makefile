# Each target sets up what it needs. A sourced ROS is used if there is one.

# What `demo`, `console` and `ros-demo` search. START is one X,Y[,YAW] for all, or one for each.
MAP = maps/office.yaml
ROBOTS = 3
START = 1,1
OBJECT = 20,12

# A folder with Gazebo from conda-forge, which `make test` installs if it can.
MGSP_GAZEBO ?= .venv-gazebo

PYTHON = python3
BIN = .venv/bin
IN_ROS = $(CURDIR)/ros2_ws/environment/run.sh
TEST_INSTALL = PYTHON=$(PYTHON) ros2_ws/environment/test_install.sh

VENV = .venv/.installed
PEERS = .venv/.peers
TEST_TOOLS = .venv/.test-tools
ROS_VENV = .venv-ros/.installed-$(or $(ROS_DISTRO),wheels)
WORKSPACE = ros2_ws/install/.built
GAZEBO = $(MGSP_GAZEBO)/bin/gz

QUICK_TESTS = tests/mgsp_base tests/robot_executor tests/graph_builder \
	tests/mgsp_planner/search/test_planning.py tests/mgsp_planner/routing/test_moves.py \
	tests/mgsp_planner/mission/test_states.py tests/releases/test_stored_files.py \
	tests/search_sim/embedded/test_simulation.py --ignore tests/graph_builder/kernels
# These need ROS, and run in its environment.
ROS_TESTS := $(wildcard tests/*/ros) tests/mgsp_bringup
GAZEBO_TESTS = tests/search_sim/gazebo/test_gazebo.py
WITHOUT_ROS = $(addprefix --ignore ,$(ROS_TESTS) tests/docs/installed)
# LONG=1 adds the tests that would take `make test` beyond its time on a slow computer.
TIER = $(if $(filter-out 0,$(LONG)),,-m "not long")
ROS_PYTEST = $(IN_ROS) --workspace python -m pytest -o cache_dir=.venv-ros/pytest $(TIER) $(ROS_TESTS)
ROS_VENV_SOURCES := $(shell find ros2_ws/environment/stand_ins -type f) \
	$(addprefix ros2_ws/environment/,complete_wheels.sh install.sh run.sh wheels.txt)
# Python modules are linked into the workspace, so only these call for another build.
WORKSPACE_SOURCES := $(shell find ros2_ws/src launch maps -type f -not -name '*.pyc') \
	$(wildcard src/*/colcon.pkg src/*/package.xml src/*/resource/* src/*/setup.*)

# The pytest plugins of a sourced ROS are not written for the pytest that pip installs.
export PYTEST_DISABLE_PLUGIN_AUTOLOAD = 1

# Zenoh needs a router, and ignores the discovery range that keeps demos and tests on loopback.
ifeq ($(RMW_IMPLEMENTATION),rmw_zenoh_cpp)
unexport RMW_IMPLEMENTATION
endif

# The parts of `make test` run two at a time. Each prints its output when it has ended.
ifeq ($(MAKECMDGOALS),test)
MAKEFLAGS += --jobs=2 --output-sync=target
unexport MAKEFLAGS
endif

.PHONY: demo console ros-demo test plain-test gazebo-test ros-part ros-test quick ubuntu-test kilted-test \
	stack-test gazebo lint docs bench

demo: $(VENV)
	mkdir -p out
	$(BIN)/mgsp plan $(MAP) --robots $(ROBOTS) --start $(START) \
		--output out/plan.json --picture out/plan.png
	$(BIN)/mgsp simulate out/plan.json --object $(OBJECT) --output out/run.json
	$(BIN)/mgsp report out/run.json --title "A search of $(notdir $(MAP))" --output out/report.html
	@echo "Open out/report.html in a browser."

console: $(VENV)
	$(BIN)/mgsp console $(MAP) --robots $(ROBOTS) --start $(START) --open

ros-demo: $(WORKSPACE)
	$(IN_ROS) --workspace ros2_ws/install/search_sim/lib/search_sim/demo $(MAP) \
		--robots $(ROBOTS) --starts "$(START)" --object $(OBJECT)

test: plain-test ros-part ubuntu-test kilted-test gazebo-test

# As one job, this long part keeps its turn between its steps.
ros-part:
	make ros-test

# With this, all parts become ready at once, and the longest begins first.
ros-part ubuntu-test kilted-test: | $(if $(filter test,$(MAKECMDGOALS)),$(TEST_TOOLS))

plain-test: $(VENV) $(TEST_TOOLS)
	$(BIN)/pytest $(TIER) $(WITHOUT_ROS) --ignore $(GAZEBO_TESTS)

gazebo-test: $(VENV) gazebo
	if [ -x $(GAZEBO) ]; then export MGSP_GAZEBO=$(abspath $(MGSP_GAZEBO)); fi; \
	$(BIN)/pytest $(GAZEBO_TESTS)

ros-test: $(WORKSPACE) | $(TEST_TOOLS)
	$(ROS_PYTEST)

quick: $(VENV)
	$(BIN)/pytest --quiet --exitfirst $(TIER) $(WITHOUT_ROS) $(QUICK_TESTS)

# The manual's install steps and a search, with Ubuntu 24.04's libraries or with Kilted.
ubuntu-test kilted-test: $(VENV)
	$(TEST_INSTALL) $(@:-test=)

# Only the tests that need `ros2 launch`, Nav2 or Gazebo, with their figures. ONLY=gazebo chooses.
stack-test: $(WORKSPACE)
	$(IN_ROS) --workspace python -m pytest tests/mgsp_bringup tests/robot_executor/ros/test_tf2.py \
		--capture=tee-sys -m "$(ONLY)"

lint: $(VENV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The search box needs a server: `.venv/bin/mkdocs serve`.
docs: $(VENV)
	$(BIN)/python docs/generate.py
	$(BIN)/mkdocs build
	@echo "Open out/site/index.html in a browser."

# ONLY="peers scale" names benchmarks, QUICK=1 runs their short forms, and DATA=FOLDER takes public
# maps and instances in place of the bundled and generated ones. SEEDS=FIRST:COUNT fixes the seeds.
bench: $(PEERS) $(WORKSPACE)
	$(BIN)/python -m benchmarks $(ONLY) $(if $(DATA),--data $(DATA)) $(if $(SEEDS),--seeds $(SEEDS)) \
		$(if $(filter-out 0,$(QUICK)),--quick)

$(VENV): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

# The constraints keep the peers from changing any version that the tests run on.
$(PEERS): $(VENV)
	$(BIN)/pip freeze --exclude-editable > .venv/constraints.txt
	$(BIN)/pip install --quiet --constraint .venv/constraints.txt --editable '.[bench]'
	touch $@

# Gazebo's own parser checks the worlds, Chromium the pages, and `ip` cuts a link. Only root gets
# them installed; for others, a test skips if its tool is absent.
$(TEST_TOOLS): | $(VENV)
	if [ "$$(id -u)" = 0 ] && command -v apt-get; then \
		apt-get update -qq && apt-get install -qq -y --no-install-recommends \
			chromium fonts-dejavu-core iproute2 libsdformat-dev pkg-config; \
	fi
	touch $@

# Ogre 2 renders without a screen through these libraries from apt.
gazebo: | $(TEST_TOOLS)
ifneq ($(wildcard $(GAZEBO))$(shell command -v gz),)
	@echo "Gazebo is installed."
else ifeq ($(shell command -v micromamba),)
	@echo "Skipped installing Gazebo: there is no micromamba."
else
	if [ "$$(id -u)" = 0 ] && command -v apt-get; then \
		apt-get update -qq && apt-get install -qq -y --no-install-recommends \
			libegl-mesa0 libegl1 libgl1 libgl1-mesa-dri libglx-mesa0; \
	fi
	micromamba create --quiet --yes --prefix $(abspath $(MGSP_GAZEBO)) \
		--override-channels --channel conda-forge gz-sim8 python=3.11 \
		|| echo "Skipped installing Gazebo: micromamba could not get it."
endif

$(ROS_VENV): pyproject.toml $(ROS_VENV_SOURCES)
	PYTHON=$(PYTHON) ros2_ws/environment/install.sh
	touch $@

$(WORKSPACE): $(ROS_VENV) $(WORKSPACE_SOURCES)
	cd ros2_ws && $(IN_ROS) python -m colcon build
	touch $@
