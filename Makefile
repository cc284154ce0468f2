PYTHON ?= python3
BIN := .venv/bin
EXTENSION := shared/labextension
INSTALL ?= $(BIN)/python -m pip install
# A file's tests share kernels and pages, so a worker takes whole files, in the order that conftest.py gives.
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: notebook test test-all quick lint lint-scripts bench lessons extension check-extension

notebook: .venv/has-notebook
	$(BIN)/jupyter notebook --ip=127.0.0.1 --allow-root --notebook-dir=notebooks \
	  --JupyterNotebookApp.default_url=/notebooks/modal/1-rules.ipynb $(ARGS)

# Only a sample of each kind takes the slow paths: real kernels, the browser and other tools.
test: .venv/has-test
	$(PYTEST) $(ARGS)

# Nothing is sampled, and the site is tested too.
test-all: .venv/has-test site-to-test
	MOTLEY_SITE=$(SITE_TO_TEST) $(PYTEST) --all $(ARGS)

# Leaves out what is slow or needs a browser, a server or the network, and tries fewer random examples.
quick: .venv/has-test
	$(PYTEST) --quick $(ARGS)

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test
	$(BIN)/python tests/bench/run.py $(ARGS)

# Runs the lessons, or those that ARGS names, and stores their outputs.
lessons: .venv/has-test
	PYTHONPATH=tests $(BIN)/python -m support.lessons $(ARGS)

# Only these three need Node. What the extension builds is committed.
lint-scripts: $(EXTENSION)/node_modules
	npm --prefix $(EXTENSION) run lint

extension: .venv/has-test $(EXTENSION)/node_modules
	$(BIN)/python $(EXTENSION)/export_facts.py
	$(BIN)/python $(EXTENSION)/draw_font.py
	npm --prefix $(EXTENSION) run build

check-extension: $(EXTENSION)/node_modules
	npm --prefix $(EXTENSION) run build
	@! git status --porcelain $(EXTENSION)/built | grep . || { echo 'Run `make extension`, and commit.'; false; }

$(EXTENSION)/node_modules: $(EXTENSION)/package-lock.json
	npm --prefix $(EXTENSION) ci --ignore-scripts

-include shared/site/site.mk

# Installs the project with one of its extras, and again whenever what is installed has changed.
.venv/has-%: pyproject.toml $(wildcard kernelspecs/*/*) $(EXTENSION)/built/package.json | $(BIN)/python
	$(INSTALL) --quiet --editable ".[$*]"
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
