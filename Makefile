# Every target creates .venv if it is missing and installs what it needs at the versions in constraints.txt.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: help replicate test lab site slides book refresh ranges bench lint browser-test grading-test release-test

help:  ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{ printf "make %-14s %s\n", $$1, $$2 }'

replicate: $(VENV)/has-core  ## Run the notebooks into build/replication; ARGS="--profile quick" passes options
	$(BIN)/hdcp replicate $(ARGS)

test: $(VENV)/has-test  ## Run the tests, the documentation's examples and nbval on every notebook
	$(BIN)/python -m pytest --nbval -n auto --maxprocesses 8 --dist loadfile -q notebooks tests hdcp $(ARGS)

lab: $(VENV)/has-lab  ## Open the notebooks in JupyterLab
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb --ServerApp.root_dir=. $(ARGS)

site: $(VENV)/has-site slides book  ## Build the course site, with the slides and the book, into build/site
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env -c docs -d build/doctrees . build/site
	cp -R build/slides build/book/hdcp.pdf build/site

slides: $(VENV)/has-slides  ## Build each lecture's slides, as HTML and PDF, into build/slides; ONLY="3 4" picks lectures
	$(BIN)/python -m docs.slides.build $(ONLY)

book: $(VENV)/has-book  ## Build the course as one PDF, build/book/hdcp.pdf
	$(BIN)/python -m docs.book.build

refresh: $(VENV)/has-core  ## Rewrite notebooks/, figures/ and the reports; ONLY="05 22" runs only those
	$(BIN)/python -m hdcp._runner.refresh $(ONLY)

ranges: $(VENV)/has-core  ## Run every notebook at both ends of its parameters' ranges, into build/ranges
	$(BIN)/python -m tests.ranges $(ONLY) $(ARGS)

bench: $(VENV)/has-bench  ## Run the benchmarks; ONLY names some of them
	$(BIN)/python -m benchmarks $(ONLY)

lint: $(VENV)/has-dev  ## Check style, types, the direction of imports and the workflows
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/zizmor --offline --quiet .github/workflows

browser-test: $(VENV)/has-dev site  ## Check the site, the slides and JupyterLab in Chromium, and the book
	$(BIN)/python -m pytest -q tests/browser tests/book $(ARGS)

grading-test: $(VENV)/has-test $(VENV)/has-grading  ## Release, collect and mark assignments with nbgrader
	$(BIN)/python -m pytest -q tests/grading $(ARGS)

release-test: $(VENV)/has-test  ## Check that programs, notebooks and outputs of earlier releases still work
	$(BIN)/python -m pytest -q tests/released $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("hdcp needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.$(if $(filter core,$*),,[$*])'
	@touch $@
