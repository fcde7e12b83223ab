import pytest

from mgsp_planner.model.headline import headline


@pytest.mark.parametrize(
    ("probability", "text"), [(0, "0.0%"), (0.4567, "45.7%"), (0.99996, "99.9%"), (1, "100.0%")]
)
def test_only_certainty_is_called_a_hundred_per_cent(probability, text):
    assert headline(probability) == f"{text} chance of seeing the object"
