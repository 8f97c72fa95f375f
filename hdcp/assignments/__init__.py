"""Graded assignments in which every student has their own data.

Students use `load` and `hand_in`, in `student`. The rest serves the lecturer:

- `roster` reads the class list, and `folder` writes the nbgrader course.
- `problems` has the data and the right answers of each assignment, whose notebook is in ``assignments/``.
  `drawing` redraws the data until they are fair, and `answers` compares and explains.
- `keys` stores what was drawn, and `grading` plugs into nbgrader.
"""

from hdcp.assignments.student import hand_in, load

__all__ = ["hand_in", "load"]
