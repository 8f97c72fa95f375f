"""Run notebooks away from their defaults, in the quick profile: ``python -m tests.ranges``.

The executed notebooks go to build/ranges, each beside one picture with all of its figures.
"""

import argparse
import ast
import base64
import io
import random
import re
import sys
from pathlib import Path

from PIL import Image

from hdcp._runner import notebooks, parameters
from hdcp._runner.execution import execute

ROOT = Path(__file__).parent.parent
SETTINGS = ("low", "high", "mixed", "random")


def declared_in(path):
    """The keyword arguments of the notebook's call of `Parameters`."""
    sources = [cell.source for cell in notebooks.read(path).cells if cell.cell_type == "code"]
    for node in ast.walk(ast.parse("\n".join(sources))):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "Parameters":
            return {keyword.arg: ast.literal_eval(keyword.value) for keyword in node.keywords}
    return {}


def value_at(declaration, place):
    """The value at the fraction `place` of the range. A list is stretched towards that end."""
    default = declaration[0]
    if isinstance(default, str):
        others = declaration[1:]
        return others[round(place * (len(others) - 1))]
    _, low, high = declaration
    if isinstance(default, list):
        stretch = (low / default[0]) ** (1 - place) * (high / default[-1]) ** place
        return sorted({of_kind(min(max(entry * stretch, low), high), default[0]) for entry in default})
    if isinstance(default, int):
        return round(low ** (1 - place) * high**place)
    return of_kind(low + place * (high - low), default)


def of_kind(value, example):
    return round(value) if isinstance(example, int) else float(f"{value:.6g}")


def job_for(path, setting, seed):
    # A default alone has no range to vary.
    declared = {name: declaration for name, declaration in declared_in(path).items() if len(declaration) > 1}
    generator = random.Random(f"{path.name} {seed}")
    places = {
        "low": [0] * len(declared),
        "high": [1] * len(declared),
        "mixed": [position % 2 for position in range(len(declared))],
        "random": [generator.random() for _ in declared],
    }[setting]
    pairs = [(name, value_at(declared[name], place)) for name, place in zip(declared, places, strict=True)]
    (job,) = parameters.jobs_for([path], [(name, str(value)) for name, value in pairs], "quick")
    return job


def faults_of(run):
    if run.error:
        return [run.error]
    faults, texts = [], []
    for number, cell in enumerate(run.notebook.cells):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            text = output.get("text") or data.get("text/markdown") or data.get("text/plain", "")
            texts.append(text)
            if output.get("name") == "stderr":
                faults.append(f"cell {number} warns: {text}")
            if re.search(r"\b(nan|NaN)\b", text):
                faults.append(f"cell {number} shows NaN")
            if notebooks.tagged(cell, "self-check") and set(text.splitlines()) != {"Correct"}:
                faults.append(f"cell {number}, a self-check, says: {text}")
    findings = notebooks.findings_of(run.notebook)
    if len(findings.not_judged) < len(findings.claims):
        faults.append("its checks are judged")
    if sum(text.count("Changed: ") for text in texts) != 1:
        faults.append("it does not say once what has changed")
    return faults


def save_figures(notebook, path):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    encoded = [output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})]
    images = [Image.open(io.BytesIO(base64.b64decode(text))) for text in encoded]
    width, height = max(image.width for image in images), max(image.height for image in images)
    sheet = Image.new("RGB", (2 * width, (len(images) + 1) // 2 * height), "white")
    for position, image in enumerate(images):
        sheet.paste(image, (position % 2 * width, position // 2 * height))
    sheet.save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", metavar="NN")
    parser.add_argument("--settings", nargs="+", choices=SETTINGS, default=["low", "high"])
    parser.add_argument("--one-each", action="store_true", help="give the settings to the notebooks in turn")
    parser.add_argument("--seed", type=int, default=0, help="of the random setting")
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()

    paths = [path for path in notebooks.select(ROOT / "notebooks", args.only) if declared_in(path)]
    n_faults = 0
    for turn, setting in enumerate(args.settings):
        chosen = paths[turn :: len(args.settings)] if args.one_each else paths
        folder = ROOT / "build/ranges" / setting
        folder.mkdir(parents=True, exist_ok=True)
        jobs = [job_for(path, setting, args.seed) for path in chosen]
        for run in execute(jobs, args.jobs) if jobs else []:
            (folder / run.job.path.name).write_bytes(notebooks.to_bytes(run.notebook))
            if not run.error:
                save_figures(run.notebook, folder / f"{run.job.path.stem}.png")
            faults = faults_of(run)
            n_faults += len(faults)
            print(f"{run.job.path.stem}, {setting} {run.job.typed}: {'; '.join(faults) or 'fine'}")
    return 1 if n_faults or not paths else 0


if __name__ == "__main__":
    sys.exit(main())
