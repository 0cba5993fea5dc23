PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo soc test test-all lint bench.pages.pictures

demo: .venv/.run
	$(BIN)/graphgate run components examples/islands.txt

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

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".[fpga,sweep,dev]"
	touch $@ .venv/.run
