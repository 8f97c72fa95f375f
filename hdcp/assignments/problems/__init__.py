"""The data and the right answers of each assignment.

Each module's ``draw(rng, coin)`` makes one attempt. The coin picks one of two truths. The result is None
unless the tests agree with that truth by a margin. The notebook of the same name in ``assignments/`` asks
the questions, and its model solutions reach the same numbers by another route.
"""

from hdcp.assignments.problems import plant, sensors, shares, shops, wells

PROBLEMS = {
    "assignment1": wells.draw,
    "assignment2": sensors.draw,
    "assignment3": shops.draw,
    "assignment4": shares.draw,
    "project": plant.draw,
}
