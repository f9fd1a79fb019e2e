# Each target makes the virtual environment that it needs.
PYTHON ?= python3

# pip would compile every file, on one core. Most are the dependencies' own tests.
define install
$(PYTHON) -m venv $(1)
$(1)/bin/pip install --quiet --no-compile --editable "$(2)"
-$(1)/bin/python -m compileall -qq -j 0 -x '/tests/' $(1)/lib
endef

.PHONY: demo test test-all lint docs locales bench qgis-plugin test-qgis

demo: .venv/installed
	.venv/bin/reedbed demo

test: .venv-dev/installed
	.venv-dev/bin/pytest -n auto $(if $(CI),,-m "not slow")

test-all: .venv-dev/installed
	.venv-dev/bin/pytest -n auto

lint: .venv-dev/linters
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports

docs: .venv-dev/installed
	.venv-dev/bin/python -m docs.make_reference

locales: .venv-dev/installed
	.venv-dev/bin/python -m outputs.locales.update

bench: .venv-dev/installed
	.venv-dev/bin/python -m benchmarks.run $(BENCH)

qgis-plugin: .venv-dev/installed
	rm -rf build/wheel
	.venv-dev/bin/pip wheel --quiet --no-deps --wheel-dir build/wheel .
	.venv-dev/bin/python -m qgis_plugin.pack build/wheel/*.whl dist/reedbed_qgis.zip

# Needs QGIS. `make test` skips these tests, unless REEDBED_QGIS_ZIP names the zip.
test-qgis: qgis-plugin
	REEDBED_QGIS_ZIP=dist/reedbed_qgis.zip .venv-dev/bin/pytest tests/qgis_plugin

.venv/installed: pyproject.toml
	$(call install,.venv,.)
	touch $@

.venv-dev/installed: pyproject.toml
	$(call install,.venv-dev,.[test])
	touch $@

.venv-dev/linters: .venv-dev/installed
	.venv-dev/bin/pip install --quiet --editable ".[lint]"
	touch $@
