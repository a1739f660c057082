# Each target builds the environment it needs. Choose the interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEERS := .venv-peers
LOWEST := .venv-lowest
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: demo test lint test-lowest install-check validate validate-quick bench

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bayespt needs Python 3.11 or later: run make PYTHON=<path to one>")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@ $(VENV)/.run

demo: $(VENV)/.run
	@mkdir -p output
	$(BIN)/bayespt demo --out output/report.html

test: $(VENV)/.dev
	$(ONE_THREAD) $(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Each dependency at the lowest version that pyproject.toml allows, with the newest of all else.
# The tests are those that lean most on the libraries. Those versions need Python 3.11 or 3.12.
$(LOWEST)/.ready: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py >$(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --no-compile --constraint $(LOWEST)/constraints.txt --editable ".[test]"
	@touch $@

test-lowest: $(LOWEST)/.ready
	PYTHONDONTWRITEBYTECODE= $(ONE_THREAD) $(LOWEST)/bin/pytest --quiet --disable-warnings \
		--numprocesses auto --maxprocesses 4 --dist worksteal -k "not demo and not phone and not arbitrary" \
		tests/files tests/cli tests/families tests/report/test_report.py tests/analyses/test_grids.py \
		tests/ppl/test_workflow.py tests/test_interface.py tests/test_papers.py

install-check:
	validation/install.sh $(PYTHON)

# Calibration studies that are too long for the tests. Each exits non-zero on a miss, and with
# --quick runs a small seeded slice, which catches a gross error or a script that no longer runs.
validate validate-quick: $(VENV)/.dev
	@status=0; for script in validation/[!_]*.py; do \
		echo "== $$script"; \
		$(ONE_THREAD) $(BIN)/python $$script $(if $(findstring quick,$@),--quick) || status=1; \
	done; exit $$status

# The peers get an environment of their own, so that their pins never reach the project's.
$(PEERS)/.ready: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --editable . --requirement benchmarks/requirements.txt
	@touch $@

bench: $(PEERS)/.ready
	$(ONE_THREAD) $(PEERS)/bin/python -m benchmarks $(ONLY)
