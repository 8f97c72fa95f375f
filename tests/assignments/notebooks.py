"""The master notebooks, and a quick way to run their code without a kernel."""

import matplotlib.pyplot as plt
import nbformat
import numpy as np

from hdcp._bundle import bundled


def master(name):
    return nbformat.read(bundled("assignments") / f"{name}.ipynb", as_version=4)


def grade_id(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def run(notebook, student_id):
    """Run the code in the current folder. Return what each cell handed in, and the variables."""
    plt.switch_backend("agg")
    handed_in, variables = {}, {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            given = {}
            variables |= {"student_id": student_id, "hand_in": given.update}
            exec(cell.source, variables)
            if given:
                handed_in[grade_id(cell)] = {
                    name: list(np.ravel(answer).astype(float)) for name, answer in given.items()
                }
    plt.close("all")
    return handed_in, variables
