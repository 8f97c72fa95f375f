"""How many Monte Carlo repetitions a run makes."""

import math

from hdcp._checks import check_choice, check_count

PROFILES = {"quick": 0.2, "paper": 1, "precise": 10}


def repetitions(profile: str, paper: int = 1000) -> int:
    """Scale a number of repetitions to a profile.

    Parameters
    ----------
    profile : {"quick", "paper", "precise"}
        A fifth of `paper`, `paper` itself, or ten times as many.
    paper : int
        The repetitions of the committed run.

    Returns
    -------
    int

    Examples
    --------
    >>> repetitions("quick"), repetitions("precise", paper=400)
    (200, 4000)
    """
    check_choice("profile", profile, PROFILES)
    check_count("paper", paper)
    return math.ceil(round(paper * PROFILES[profile], 6))
