import math

import pytest
import yaml

from mgsp_base.parameters.parameter_file import (
    NodeName,
    ParameterError,
    ParameterFile,
    write_parameter_file,
)
from mgsp_base.parameters.precedence import (
    Parameters,
    argument_text,
    behavior_tree_path,
    config_folder,
)
from robot_executor.perception.lidar import LidarSettings
from robot_executor.settings import ExecutorSettings
from tests.conftest import ROOT

CONFIG = config_folder(ROOT / "launch")
ANT, BEE = NodeName("executor", "ant"), NodeName("executor", "/bee")


def parameters(folder, text=None, shipped=("mgsp.yaml", "simulation.yaml", "nav2.yaml")):
    files = [ParameterFile.read(CONFIG / name) for name in shipped]
    if text is None:
        return Parameters(files)
    (folder / "own.yaml").write_text(text)
    return Parameters(files, ParameterFile.read(folder / "own.yaml"))


def test_a_named_node_has_only_the_users_values_and_the_others_keep_theirs(tmp_path):
    own = parameters(tmp_path, "/ant/executor: {ros__parameters: {leeway: 2}}")
    assert own.values_for(ANT) == {"leeway": 2}
    assert own.values_for(BEE) == parameters(tmp_path).values_for(BEE) != {}


def test_a_section_for_all_nodes_adds_to_the_shipped_values(tmp_path):
    own = parameters(tmp_path, "/**: {ros__parameters: {patience: 9}}")
    assert own.values_for(ANT) == parameters(tmp_path).values_for(ANT) | {"patience": 9}


@pytest.mark.parametrize("heading", ["executor", "/executor", "/**/executor", "/*/executor"])
def test_a_robots_own_section_wins_wherever_it_stands(tmp_path, heading):
    text = f"""
        ant: {{executor: {{ros__parameters: {{patience: 1}}}}}}
        {heading}: {{ros__parameters: {{patience: 2, leeway: 2}}}}
        /**: {{ros__parameters: {{patience: 3, leeway: 3, attempts: 3}}}}
    """
    own = parameters(tmp_path, text)
    assert own.values_for(ANT) == {"patience": 1, "leeway": 2, "attempts": 3}
    assert own.values_for(BEE) == {"patience": 2, "leeway": 2, "attempts": 3}


def test_our_tree_and_arrival_distance_go_only_with_our_nav2(tmp_path):
    def driving(own, node):
        return [own.values_for(node)[name] for name in ("behavior_tree", "arrival_distance")]

    ours, stock = ["follow_route.xml", 0.2], ["none", 0.3]
    assert driving(parameters(tmp_path, shipped=["mgsp.yaml"]), ANT) == stock
    assert driving(parameters(tmp_path, "amcl: {ros__parameters: {alpha1: 0.2}}"), ANT) == ours
    own = parameters(tmp_path, "/ant/controller_server: {ros__parameters: {a: 1}}")
    assert (driving(own, ANT), driving(own, BEE)) == (stock, ours)


def test_the_shipped_file_has_the_executors_own_defaults(tmp_path):
    shipped = parameters(tmp_path, shipped=["mgsp.yaml"]).values_for(ANT)
    own = vars(ExecutorSettings()) | vars(LidarSettings())
    numbers = [name for name, value in shipped.items() if isinstance(value, float)]
    assert "patience" in numbers
    assert [shipped[name] for name in numbers] == [own[name] for name in numbers]


def test_values_reach_ros_with_the_types_that_were_meant(tmp_path):
    text = "executor: {ros__parameters: {a: {b: 1e-3}, c: &x [1, 0.5], d: *x, e: y, f: 2026-01-02}}"
    values = parameters(tmp_path, text).values_for(ANT)
    written = write_parameter_file(tmp_path / "out.yaml", {ANT: values, BEE: values}).read_text()
    read = yaml.safe_load(written)["/bee/executor"]["ros__parameters"]
    assert repr(read) == repr(
        {"a.b": 0.001, "c": [1.0, 0.5], "d": [1.0, 0.5], "e": "y", "f": "2026-01-02"}
    )
    assert '"y"' in written, "ROS takes a bare y for true"
    assert "&" not in written, "ROS refuses aliases"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it has no sections"),
        ("- executor", "it has no sections"),
        ("executor: [", "not valid YAML: .* line 1"),
        ("executor: {patience: 3}", "executor/patience is not under a node's name and `ros__"),
        ("executor: {ros_parameters: {patience: 3}}", "ros_parameters/patience is not under"),
        ("ros__parameters: {patience: 3}", "is not under a node's name"),
        ("executor: {ros__parameters: 3}", "executor has no `name: value`"),
        ("executor: {ros__parameters: {patience: }}", "patience of executor is empty"),
        ("executor: {ros__parameters: {patience: [[1]]}}", r"patience of executor is \[\[1\]\]"),
    ],
)
def test_a_malformed_file_is_named_with_its_fault(tmp_path, text, cause):
    with pytest.raises(ParameterError, match=f"own.yaml: .*{cause}"):
        parameters(tmp_path, text).values_for(ANT)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ParameterError, match=r"gone\.yaml: No such file"):
        ParameterFile.read(tmp_path / "gone.yaml")


def test_a_misspelt_node_is_warned_of_and_an_idle_one_only_mentioned(tmp_path):
    names = ["executor", "plannr", "docking_server", "/cat/executor", "/**"]
    own = parameters(
        tmp_path, "\n".join(f"{name}: {{ros__parameters: {{a: 1}}}}" for name in names)
    )
    (remark,), (warning,) = own.unused_sections([ANT, NodeName("planner")])
    assert remark.endswith("does not run docking_server, cat/executor")
    assert "the section plannr names no node" in warning
    assert warning.endswith("did you mean planner?")


@pytest.mark.parametrize("value", [1e-5, 3, 300.0, True, ["/"], ["no", "007", "ant"], [0.1, 2.0]])
def test_a_value_survives_as_an_argument(value):
    assert repr(yaml.safe_load(argument_text(value))) == repr(value)


def test_an_endless_range_is_written_as_one_types_it():
    assert argument_text([math.inf, 60.0]) == "[inf, 60.0]"


def test_a_tree_is_found_by_its_name_or_its_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert behavior_tree_path("follow_route.xml", CONFIG) == str(CONFIG / "follow_route.xml")
    assert behavior_tree_path("./own.xml", CONFIG) == str(tmp_path / "own.xml")
    assert behavior_tree_path("", CONFIG) == behavior_tree_path("none", CONFIG) == "none"
    with pytest.raises(ParameterError, match=r"give none, follow_route\.xml, or a path"):
        behavior_tree_path("own.xml", CONFIG)
