PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint explore rough bench stack

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "safeworking needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@echo "Setting up .venv (once only)..."
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	@touch $@

.venv/.with-%: .venv/.installed
	@echo "Adding the $* tools to .venv (once only)..."
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$*]'
	@touch $@

demo: install
	@$(BIN)/safeworking demo

test: .venv/.with-test
	$(BIN)/pytest -q --numprocesses 2 --dist loadscope

lint: .venv/.with-lint
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/mypy examples/fog-rulebook
	$(BIN)/lint-imports

explore: .venv/.with-test
	$(BIN)/python -m tests.exploration

rough: .venv/.with-test
	$(BIN)/python -m tests.rough

bench: .venv/.with-test
	$(BIN)/python -m tests.bench

stack: .venv/.with-test
	$(BIN)/python -m tests.stack
