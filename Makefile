# Every target sets up what it needs in a virtual environment.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ARGS ?=
FLOORS := $(VENV)/floors
INSTALL_AT_FLOORS := $(BIN)/python -m pip --python $(FLOORS) install --quiet --disable-pip-version-check
FLOOR_TESTS := tests/read/test_qiskit_*.py tests/read/test_qasm.py tests/read/formats/test_stim.py \
	tests/api/test_library.py tests/api/test_passes.py tests/cli/test_equiv.py tests/cli/test_process.py \
	tests/circuit/test_angle.py tests/methods/diagrams/test_search.py tests/worker tests/batch/test_cluster.py \
	tests/report/web/test_pages.py
# An editable install has no bytecode, and start-up is several times slower where Python may not write it.
COMPILE := @$(BIN)/python -m compileall -q sopverify

.PHONY: demo test floors lint bench soak dist

demo: $(VENV)/.core
	$(COMPILE)
	$(BIN)/sopverify equiv samples/toffoli.qasm samples/toffoli_clifford_t.qasm
	$(BIN)/sopverify reduce samples/toffoli_clifford_t.qasm
	$(BIN)/sopverify equiv samples/clifford.qasm samples/clifford_optimised.qasm
	$(BIN)/sopverify equiv samples/wire.qasm samples/teleport.qasm --layout samples/teleport.layout.json --ignore-bits m
	@echo "The next pair holds a bug, so the verdict is 'not equivalent' and the exit status is 1."
	$(BIN)/sopverify equiv samples/qft.qasm samples/qft_buggy.qasm; test $$? -eq 1

test: $(VENV)/.dev
	$(COMPILE)
	$(BIN)/python -m pytest --numprocesses auto $(ARGS)

# Tests that reach every dependency, on the oldest versions that pyproject.toml allows.
floors: $(FLOORS)/.ready
	@$(FLOORS)/bin/python -m compileall -q sopverify
	$(FLOORS)/bin/python -m pytest --quiet --numprocesses auto $(FLOOR_TESTS) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(COMPILE)
	$(BIN)/python -m benchmarks $(ARGS)

soak: $(VENV)/.dev
	$(BIN)/python -m tests.soak $(ARGS)

dist: $(VENV)/.dev
	$(BIN)/python -m build

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "sopverify needs Python 3.11 or newer: set PYTHON")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core $(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(if $(filter-out core,$*),[$*])'
	touch $@

$(FLOORS)/.ready: pyproject.toml .ci/floors.py | $(BIN)/python
	$(BIN)/python -m venv --clear --without-pip $(FLOORS)
	$(BIN)/python .ci/floors.py > $(FLOORS)/pins.txt
	$(INSTALL_AT_FLOORS) --requirement $(FLOORS)/pins.txt editables pytest pytest-xdist
	$(INSTALL_AT_FLOORS) --no-build-isolation --no-deps --editable .
	touch $@
