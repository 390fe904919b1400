# Needs only make and Python 3.11 or later. Choose one with `make PYTHON=python3.12`.
# ARGS goes to the command, as in `make test ARGS="-k dga"`.
VENV := .venv
BIN := $(VENV)/bin
NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: bytecode install demo test test-all lint bench chaos clean

install: $(VENV)/.product

demo: $(VENV)/.product
	$(BIN)/gridvigil demo $(ARGS)

# In up to four processes. For one, as when debugging, pass ARGS="--numprocesses 0".
test: $(VENV)/.test bytecode
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

# Also the slow tests, and those against Apache Kafka and the system's servers, if these are installed.
test-all: $(VENV)/.test bytecode
	$(BIN)/python -m pytest --services -rsfE $(ARGS)

# The tests start the command hundreds of times. With PYTHONDONTWRITEBYTECODE set, each start would compile it.
bytecode: $(VENV)/.test
	@$(BIN)/python -m compileall -q gridvigil

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks $(ARGS)

# Mixed faults on a real cluster, as in `make chaos ARGS="--faults 200 --seed 1"`. Needs what .ci/run installs.
chaos: $(VENV)/.test bytecode
	$(BIN)/python -m tests.chaos $(ARGS)

# Leaves gridvigil-data, which holds a running service's state.
clean:
	rm -rf $(VENV) build dist .*_cache .hypothesis
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(VENV)/.created:
	@"$(PYTHON)" -c '$(NEW_ENOUGH)' 2>/dev/null || \
		{ echo "gridvigil needs Python 3.11 or later. Name one: make PYTHON=/path/to/python" >&2; exit 2; }
	"$(PYTHON)" -m venv $(VENV)
	@touch $@

$(VENV)/.product: $(VENV)/.created pyproject.toml constraints.txt
	@echo "Installing gridvigil in $(VENV)"
	@$(PIP_INSTALL) --editable .
	@touch $@

$(VENV)/.test: $(VENV)/.product
	$(PIP_INSTALL) --editable '.[test]'
	@touch $@

$(VENV)/.lint: $(VENV)/.test
	$(PIP_INSTALL) --editable '.[lint]'
	@touch $@
