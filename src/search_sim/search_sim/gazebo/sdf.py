"""Builds SDF as a tree, so that a name or a path stays text whatever it holds."""

from typing import Any
from xml.etree.ElementTree import Element


def tag(kind: str, *children: Element, **attributes: str) -> Element:
    """Return an element with these `children`."""
    element = Element(kind, attributes)
    element.extend(children)
    return element


def fields(**values: Any) -> list[Element]:
    """Return an element for each value: a dictionary of further ones, numbers, or anything else."""
    elements = []
    for name, value in values.items():
        elements.append(Element(name))
        if isinstance(value, dict):
            elements[-1].extend(fields(**value))
        else:
            parts = value if isinstance(value, tuple) else (value,)
            elements[-1].text = " ".join(map(_text, parts))
    return elements


def system(library: str, name: str, **values: Any) -> Element:
    """Return one of Gazebo's own plugins."""
    filename, name = f"gz-sim-{library}-system", f"gz::sim::systems::{name}"
    return tag("plugin", *fields(**values), filename=filename, name=name)


def visual(
    name: str, geometry: dict[str, Any], colour: tuple[float, ...], **values: Any
) -> Element:
    """Return what is drawn, and what a lidar sees, of a shape."""
    material = {"ambient": (*colour, 1), "diffuse": (*colour, 1)}
    return tag("visual", *fields(geometry=geometry, material=material, **values), name=name)


def collision(name: str, geometry: dict[str, Any], **values: Any) -> Element:
    """Return what is solid of a shape."""
    return tag("collision", *fields(geometry=geometry, **values), name=name)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.9g}" if isinstance(value, float) else str(value)
