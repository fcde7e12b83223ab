"""Fits the view of an RViz configuration to a map. RViz has no way to do so itself."""

import yaml

# Left, bottom, right and top, in metres.
Bounds = tuple[float, float, float, float]

# The pixels that a window of 1280 by 720 leaves for the map, beside its panels and with a border.
_WIDTH, _HEIGHT = 760, 540


def fitted(configuration: str, bounds: Bounds, frame: str) -> str:
    """Return the text of a `configuration` that looks down on all of `bounds`, in `frame`."""
    settings = yaml.safe_load(configuration)
    manager = settings["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame
    left, bottom, right, top = map(float, bounds)
    manager["Views"]["Current"] = {
        "Class": "rviz_default_plugins/TopDownOrtho",
        "X": (left + right) / 2,
        "Y": (bottom + top) / 2,
        # This is in pixels a metre.
        "Scale": min(_WIDTH / (right - left), _HEIGHT / (top - bottom)),
    }
    return yaml.safe_dump(settings, sort_keys=False)
