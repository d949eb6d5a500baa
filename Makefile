PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint osrm

demo: .venv/.product
	$(BIN)/islands solve --config configs/demo.yaml

# Many tests wait for other processes, so three workers keep two cores busy.
test: .venv/.tools
	$(BIN)/python -m compileall -q islands core
	$(BIN)/islands compile
	$(BIN)/pytest --numprocesses 3 --dist loadgroup

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# The routing server that the tests of --roads use. Its wheel names Python 3.12, but its programs need none.
osrm: | $(BIN)/pip
	$(BIN)/pip install --quiet --upgrade --no-deps --only-binary :all: --python-version 3.12 --target .venv/osrm 'osrm-bindings>=26.10,<27'

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.tools: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[bench,lint,test]'
	touch $@
