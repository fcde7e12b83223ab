"""Puts the first figure of every summary, picture, report and status into words."""

# A smaller share of the prior is a few slivers behind corners, and would print as nothing.
WORTH_STATING = 0.0005


def chance_text(probability: float) -> str:
    """Return a `probability` in per cent. Short of certainty, it is never rounded up to 100%."""
    return f"{probability if probability > 1 - 1e-9 else min(probability, 0.999):.1%}"


def headline(probability_of_detection: float, out_of_reach: float = 0.0) -> str:
    """Return the probability of detection, and how much of the prior is `out_of_reach`."""
    text = f"{chance_text(probability_of_detection)} chance of seeing the object"
    if out_of_reach >= WORTH_STATING:
        text += f", with {out_of_reach:.1%} of the prior out of reach"
    return text
