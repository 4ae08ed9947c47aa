PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test test-all pytest check bench faults simulate load tour upgrade-fixture

install: .venv/installed
	@sh scripts/system-packages.sh $(EXTRA_PACKAGES)

# pip compiles on one core, and the libraries' own tests too, so compileall does it instead.
.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tieline needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	-$(BIN)/python -m compileall -q -j 0 -x '/tests/' .venv/lib
	$(BIN)/python -m compileall -q $(dir $(wildcard */__init__.py))
	$(BIN)/tieline afrr compile
	touch $@

demo: install
	exec $(BIN)/tieline demo $(if $(PORT),--port $(PORT))

check: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

# mypy uses one core, so the tests run beside it.
test: EXTRA_PACKAGES := --for-tests
test-all: EXTRA_PACKAGES := --for-all-tests
test: MARKS := not slow
test test-all: install
	@$(MAKE) --no-print-directory --jobs=2 --old-file=install check pytest MARKS='$(MARKS)'

pytest: install
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal -m '$(MARKS)'

bench: install
	$(BIN)/python -m benchmarks

faults: EXTRA_PACKAGES := --for-tests
faults: install
	$(BIN)/python -m tests.faults --faults $(or $(FAULTS),1000) --seed $(or $(SEED),1)

simulate: install
	SEQUENCES=$(or $(SEQUENCES),2000) $(BIN)/pytest --numprocesses=auto -m slow tests/invoicing/test_simulation.py

upgrade-fixture: install
	$(BIN)/python -m tests.upgrades

load: install
	$(BIN)/python -m benchmarks.load $(FOLDER)

tour: EXTRA_PACKAGES := --for-tests
tour: install
	$(BIN)/python -m tests.tour check
