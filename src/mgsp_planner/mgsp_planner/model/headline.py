"""Puts the first figure of every summary, picture, report and status into words."""

# A smaller share of the prior is a few slivers behind corners, and would print as nothing.
WORTH_STATING = 0.0005


def headline(probability_of_detection: float, out_of_reach: float = 0.0) -> str:
    """Return the probability of detection, and how much of the prior is `out_of_reach`."""
    text = f"{probability_of_detection:.1%} chance of seeing the object"
    if out_of_reach >= WORTH_STATING:
        text += f", with {out_of_reach:.1%} of the prior out of reach"
    return text
