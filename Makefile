# Each target makes the virtual environment that it needs.
PYTHON ?= python3

.PHONY: demo test lint docs bench

demo: .venv/installed
	.venv/bin/reedbed demo

test: .venv-dev/installed
	.venv-dev/bin/pytest -n auto

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports

docs: .venv-dev/installed
	.venv-dev/bin/python -m docs.make_reference

bench: .venv-dev/installed
	.venv-dev/bin/python -m benchmarks.run $(BENCH)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable .
	touch $@

.venv-dev/installed: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/pip install --quiet --editable ".[test,lint]"
	touch $@
