PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
FUZZ_CASES ?= 200000

.PHONY: demo test lint fuzz bench samples clean

demo: .venv/base
	mkdir -p build
	$(BIN)/meshio-gmf info data/sphere.meshb
	$(BIN)/meshio-gmf convert data/sphere.meshb build/sphere.vtu
	@echo "Wrote build/sphere.vtu"

test: .venv/test
	$(BIN)/python -m pytest -q -n auto -rs

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

fuzz: .venv/test
	$(BIN)/python tests/fuzz.py $(FUZZ_CASES)

bench: .venv/bench
	$(BIN)/python -m benchmarks $(BENCH)

samples: .venv/base
	$(BIN)/python data/make_samples.py
	PYTHONPATH=paraview_plugin/startup PV_PLUGIN_PATH=paraview_plugin \
		xvfb-run -a -s '-noreset -screen 0 1600x1200x24' pvpython data/make_picture.py docs/samples.png

clean:
	rm -rf .venv build dist

.venv/base: pyproject.toml $(wildcard autoload/*.py autoload/*.pth)
	$(PYTHON) -m venv .venv
	$(PIP) install --editable .
	touch $@

# pymeshb compiles libMeshb, and does not declare that its build needs numpy.
.venv/test .venv/bench: .venv/%: .venv/base
	$(PIP) install --editable ".[$*]" setuptools wheel
	$(PIP) install --no-build-isolation pymeshb || echo "Going on without libMeshb (pymeshb)"
	touch $@
