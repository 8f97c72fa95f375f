"""The exercises as a student gets them: room to answer in place of each solution."""

import ast
import re
from itertools import takewhile

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

_ROOM_TO_WRITE = "*Your answer here.*"
_ROOM_TO_CODE = "# Your code here"
_ROOM_TO_CODE_IF_NEEDED = "# Your code here, if this part needs any"


def with_room_to_answer(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Replace the solutions. A question in numbered parts gets room after each part."""
    copied: list[NotebookNode] = []
    remaining = list(cells)
    while remaining:
        cell = remaining.pop(0)
        answers = list(takewhile(_is_solution_or_check, remaining))
        if _tagged(cell, "exercise") and answers and len(_split(cell.source)) > 2:
            copied += _part_by_part(cell, answers)
            del remaining[: len(answers)]
        elif _tagged(cell, "solution"):
            room = _room_for(cell)
            if not (copied and copied[-1].source == room.source):
                copied.append(room)
        elif _tagged(cell, "self-check"):  # a new cell, since the stored "Correct" was about our solution
            copied.append(_self_check(_statements(cell.source), cell.id))
        else:
            copied.append(cell)
    return copied


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def _is_solution_or_check(cell: NotebookNode) -> bool:
    return _tagged(cell, "solution") or _tagged(cell, "self-check")


def _starter(solution: NotebookNode) -> str:
    return str(solution.metadata.get("hdcp", {}).get("starter", ""))


def _room_for(solution: NotebookNode) -> NotebookNode:
    if solution.cell_type == "code":
        return _room_to_code(_starter(solution) or _ROOM_TO_CODE, solution.id)
    return _room_to_write(solution.id)


def _room_to_write(cell_id: str) -> NotebookNode:
    room: NotebookNode = new_markdown_cell(_ROOM_TO_WRITE, id=cell_id, metadata={"tags": ["answer"]})
    return room


def _room_to_code(source: str, cell_id: str) -> NotebookNode:
    room: NotebookNode = new_code_cell(source, id=cell_id, metadata={"tags": ["answer"]})
    return room


def _self_check(statements: list[str], cell_id: str) -> NotebookNode:
    source = "\n".join(map(_with_name, statements))
    cell: NotebookNode = new_code_cell(source, id=cell_id, metadata={"tags": ["self-check"]})
    return cell


def _split(question: str) -> list[str]:
    """The introduction, then each numbered part. Text after the list stays with the last part."""
    pieces = [""]
    for line in question.splitlines(keepends=True):
        if line.startswith(f"{len(pieces)}. "):
            pieces.append("")
        pieces[-1] += line
    return [piece.rstrip() for piece in pieces]


def _part_by_part(question: NotebookNode, answers: list[NotebookNode]) -> list[NotebookNode]:
    """Follow each part with room to write and to code, and with the checks of what it asks for."""
    introduction, *parts = _split(question.source)
    starters = _statements("\n".join(map(_starter, answers)))
    checks = _statements("\n".join(cell.source for cell in answers if _tagged(cell, "self-check")))

    cells = [new_markdown_cell(introduction, id=question.id, metadata=question.metadata)]
    for number, part in enumerate(parts, start=1):
        cell_id = f"{question.id}-{number}"
        own_starters = [starter for starter in starters if _part_that_asks(starter, parts) == number]
        own_checks = [check for check in checks if _part_that_asks(check, parts) == number]
        cells.append(new_markdown_cell(part, id=cell_id))
        cells.append(_room_to_write(f"{cell_id}-text"))
        cells.append(_room_to_code("\n".join(own_starters) or _ROOM_TO_CODE_IF_NEEDED, f"{cell_id}-code"))
        if own_checks:
            cells.append(_self_check(own_checks, f"{cell_id}-check"))
    return cells


def _statements(code: str) -> list[str]:
    return [ast.get_source_segment(code, statement) or "" for statement in ast.parse(code).body]


def _variable(statement: str) -> str | None:
    """The x of `x = None` or of `check(x, ...)`."""
    found = re.match(r"(\w+) = ", statement) or re.match(r"check\(\s*(\w+),", statement)
    return found[1] if found else None


def _part_that_asks(statement: str, parts: list[str]) -> int:
    """The number of the first part that names the statement's variable, or else of the last part."""
    for number, part in enumerate(parts, start=1):
        if f"`{_variable(statement)}`" in part:
            return number
    return len(parts)


def _with_name(statement: str) -> str:
    """Make a call of `check` print the name of its variable."""
    variable = _variable(statement)
    if variable is None or not statement.startswith("check("):
        return statement
    opening = statement.removesuffix(")").rstrip().removesuffix(",")
    if "\n" in statement:
        return f'{opening},\n    name="{variable}",\n)'
    return f'{opening}, name="{variable}")'
