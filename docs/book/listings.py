"""Choose the code that the book prints: no set-up, and nothing that only draws.

We judge each top-level statement, from the end of the notebook backwards. So when we come to one, we know
which names the printed code after it reads. A statement that gives such a name its value is printed too.
"""

import ast
import re
from dataclasses import dataclass

from nbformat import NotebookNode

_SET_UP = re.compile(
    r"import |from |parameters\b|use_style\(|warnings\.filter|rng = np\.random\.default_rng\(seed\)$"
)
_DRAWS = re.compile(
    r"\b(plt|sns|fig|ax|axes|plot|plot_rates|shared_legend|line_style|save_figure|save_table|explore_\w+)\b"
)
_SIMULATES = re.compile(r"\b(sim\.|rng\b|seed\b)")
_NAME_IN_PROSE = re.compile(r"`(\w+)[^`\n]*`")


@dataclass(frozen=True)
class _Statement:
    node: ast.stmt
    lines: range
    """Counted from 0, with the blank lines and comments above the statement."""

    @property
    def code(self) -> str:
        return ast.unparse(self.node)


def printed_code(cells: list[NotebookNode]) -> list[str]:
    """For each cell the code to print, which is empty for Markdown."""
    functions = _drawing_functions(cells)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    discussed = set(_NAME_IN_PROSE.findall(prose))

    needed: set[str] = set()
    listings = []
    for cell in reversed(cells):
        statements = [each for each in _statements(cell) if not _SET_UP.match(each.code)]
        lesson = _lesson(statements, functions, discussed)
        kept: list[int] = []
        for statement in reversed(statements):
            if statement in lesson or _written(statement.node) & needed:
                kept.extend(statement.lines)
                needed = _needed_before(statement.node, needed)
        listings.append(_listing(cell.source, sorted(kept)))
    return listings[::-1]


def _lesson(statements: list[_Statement], functions: set[str], discussed: set[str]) -> list[_Statement]:
    """The statements of one cell that are printed for their own sake."""
    drawing_names = set(functions)
    for each in statements:
        if isinstance(each.node, ast.Assign) and _draws(each, drawing_names):  # left, right = plt.subplots()
            drawing_names |= _written(each.node)
    others = [each for each in statements if not _draws(each, drawing_names)]
    if others == statements:
        return statements

    simulations = [each for each in statements if _SIMULATES.search(each.code)]
    if simulations or any(isinstance(each.node, ast.FunctionDef) for each in others):
        return others + simulations

    # The cell only shows results. Unless it is printed or discussed, a value here is for the picture.
    return [each for each in others if isinstance(each.node, ast.Expr) or _written(each.node) & discussed]


def _statements(cell: NotebookNode) -> list[_Statement]:
    if cell.cell_type != "code":
        return []
    statements = []
    start = 0
    for node in ast.parse(cell.source).body:
        end = node.end_lineno or node.lineno
        statements.append(_Statement(node, range(start, end)))
        start = end
    return statements


def _listing(source: str, kept: list[int]) -> str:
    lines = source.splitlines()
    listing = "\n".join(lines[number] for number in kept)
    listing = listing.removeprefix("# Solution\n")
    return re.sub(r"\n{3,}", "\n\n", listing).strip("\n")


def _drawing_functions(cells: list[NotebookNode]) -> set[str]:
    """The notebook's own functions that draw."""
    names: set[str] = set()
    for cell in cells:
        for statement in _statements(cell):
            if isinstance(statement.node, ast.FunctionDef) and _draws(statement, names):
                names.add(statement.node.name)
    return names


def _draws(statement: _Statement, drawing_names: set[str]) -> bool:
    return bool(_DRAWS.search(statement.code) or _read(statement.node) & drawing_names)


def _needed_before(node: ast.stmt, needed_after: set[str]) -> set[str]:
    return (needed_after - _written(node)) | _read(node)


def _written(node: ast.AST) -> set[str]:
    """The notebook's names that `node` assigns or alters."""
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
            return {name}
        case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):  # table.loc[row] = ...
            return _owner(node)
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr="append" | "extend" | "insert" | "update"))):
            return _owner(node)
        case ast.comprehension():
            return set()
    return {name for child in ast.iter_child_nodes(node) for name in _written(child)}


def _owner(node: ast.AST) -> set[str]:
    """The name at the start of an expression such as `table.loc[row]`."""
    return set(re.findall(r"^\w+", ast.unparse(node)))


def _read(node: ast.AST) -> set[str]:
    """The names whose earlier values `node` may use."""
    match node:
        case ast.Name(id=name, ctx=ast.Load()):
            return {name}
        case ast.AugAssign(target=target, value=value):
            return _owner(target) | _read(target) | _read(value)
        case ast.For(target=target, iter=values, body=body):
            needed: set[str] = set()
            for step in reversed(body):
                needed = _needed_before(step, needed)
            return (needed - _written(target)) | _read(values)
    inside = {name for child in ast.iter_child_nodes(node) for name in _read(child)}
    return inside - _own_names(node)


def _own_names(node: ast.AST) -> set[str]:
    """The variables of a comprehension or a function."""
    match node:
        case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
            return {name for loop in node.generators for name in _written(loop.target)}
        case ast.FunctionDef() | ast.Lambda():
            arguments = {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
            names = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
            return arguments | {each.id for each in names if isinstance(each.ctx, ast.Store)}
    return set()
