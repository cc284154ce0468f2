PYTHON ?= python3
BIN := .venv/bin

.PHONY: notebook test lint bench

notebook: .venv/has-notebook
	$(BIN)/jupyter notebook --notebook-dir=notebooks --JupyterNotebookApp.default_url=/notebooks/modal/1-rules.ipynb $(ARGS)

test: .venv/has-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-test
	$(BIN)/python tests/bench/run.py $(ARGS)

# Installs the project with one of its extras, and again whenever what is installed has changed.
.venv/has-%: pyproject.toml $(wildcard kernelspecs/*/*) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
