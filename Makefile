PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo qec soc test test-all bench pictures lint

demo: .venv/.run
	$(BIN)/graphgate run components examples/islands.txt

qec: .venv/.qec
	$(BIN)/python examples/surface_code.py

soc: .venv/.dev
	$(BIN)/python examples/soc/run.py

test: .venv/.dev
	$(BIN)/pytest -n auto --dist worksteal -rfEs

test-all: .venv/.dev
	$(BIN)/pytest -n auto --dist worksteal -rfEs -m ""

# For one core: make bench CORE="components divide". For more ways: docs/benchmarks/running.md
bench: .venv/.dev
	$(BIN)/python -m bench $(CORE)

pictures: .venv/.dev
	$(BIN)/python -m bench.pages.pictures

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.qec: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[qec]"
	touch $@ .venv/.run

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[fpga,qec,sweep,dev]"
	touch $@ .venv/.run .venv/.qec
