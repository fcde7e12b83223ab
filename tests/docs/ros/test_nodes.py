"""The reference page of the nodes agrees with the running nodes."""

import re

import pytest
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python

from tests.support.pages import code_in, listed, rows, section

NODES = {
    "graph_builder": "graph_builder",
    "planner": "mgsp_planner",
    "executor": "robot_executor",
    "simulator": "search_sim",
}
# What rclpy gives every node, and what the page says of all of them.
COMMON_PARAMETERS = {"use_sim_time", "start_type_description_service"}
COMMON_NAMES = {"rosout", "parameter_events", "diagnostics"}


@pytest.mark.parametrize("node", NODES)
def test_a_node_has_the_parameters_that_its_reference_gives(node, start, probe, corridor):
    given = {"map_file": corridor} if node == "simulator" else {}
    start(NODES[node], node, **given)
    text = section("reference/nodes.md", node)

    answer = probe.call(ListParameters, f"{node}/list_parameters", ListParameters.Request())
    assert set(answer.result.names) - COMMON_PARAMETERS == listed(text, "Parameter")

    shown = {code_in(row[0])[0]: row[1] for row in rows(text, "Parameter") if "," not in row[0]}
    request = GetParameters.Request(names=list(shown))
    values = probe.call(GetParameters, f"{node}/get_parameters", request).values
    assert [as_shown(parameter_value_to_python(value)) for value in values] == list(shown.values())


@pytest.mark.parametrize("node", NODES)
def test_a_node_has_the_names_that_its_reference_gives(node, start, probe, corridor):
    # Some topics are opened only for a detector of a certain kind.
    given = {
        "simulator": {"map_file": corridor, "object": "20,1 25,1"},
        "executor": {"object_class": "any"},
    }
    start(NODES[node], node, **given.get(node, {}))
    probe.call(ListParameters, f"{node}/list_parameters", ListParameters.Request())
    text = section("reference/nodes.md", node)
    documented = {name.replace("ROBOT", "robot1").lstrip("/") for name in listed(text, "Name")}
    # The planner opens these when a search begins.
    later = {name for name in documented if node == "planner" and name.startswith("robot1/")}
    # A node's services can answer before the graph has its name.
    probe.until(lambda: node in probe.node.get_node_names())
    probe.until(lambda: names_of(probe, node) >= documented - later)
    assert names_of(probe, node) <= documented


def test_the_console_has_the_parameters_that_its_reference_gives(start, probe):
    start("mgsp", "console")
    answer = probe.call(ListParameters, "console/list_parameters", ListParameters.Request())
    documented = listed(section("reference/nodes.md", "console"), "Parameter")
    assert set(answer.result.names) - COMMON_PARAMETERS == documented


def as_shown(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"`[{', '.join(value)}]`"
    return (f"`{value}`" if value else "empty") if isinstance(value, str) else f"{value:g}"


def names_of(probe, node):
    """Return the node's topics, services and actions."""
    kinds = ("publisher", "subscriber", "service", "client")
    asked = (getattr(probe.node, f"get_{kind}_names_and_types_by_node") for kind in kinds)
    names = {re.sub(r"^/|/_action/.*", "", name) for ask in asked for name, _ in ask(node, "/")}
    return {name for name in names if not name.startswith(f"{node}/")} - COMMON_NAMES
