PYTHON ?= python3
BIN := .venv/bin
CONSTRAINTS := install/constraints.txt
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint $(CONSTRAINTS)

.PHONY: run app test quick lint docs pictures pin floors constraints

run: .venv/with-product
	$(BIN)/kabelab init . --example --if-empty
	$(BIN)/kabelab run .

app: .venv/with-product
	$(BIN)/kabelab init . --example --if-empty
	$(BIN)/kabelab app .

test: .venv/with-test
	$(BIN)/pytest -q -n 2

quick: .venv/with-test
	$(BIN)/pytest -q -n 2 -m "not slow"

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/deptry schemas pipeline flows

docs: .venv/with-product
	$(BIN)/python docs/reference.py
	$(BIN)/python docs/validation.py
	$(BIN)/python docs/envelope.py

# The tutorial's and the README's pictures. It needs Chromium and Poppler.
pictures: .venv/with-test
	$(BIN)/python docs/tutorial.py

# Pins the example's tables anew, after a change that is meant to move them.
pin: .venv/with-test
	KABELAB_PIN=1 $(BIN)/pytest -q tests/project/test_example.py

# The tests, on the oldest version of each dependency that pyproject.toml allows.
floors: .venv/with-upkeep
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/floors
	$(BIN)/uv pip install --quiet --python .venv/floors --resolution lowest-direct -e ".[test]"
	.venv/floors/bin/pytest -q -n 2 $(TESTS)

# Pins what pyproject.toml newly needs, and keeps the other pins. With UPGRADE=--upgrade, all move to their newest.
constraints: .venv/with-upkeep
	$(BIN)/uv pip compile --quiet pyproject.toml --extra test --extra lint --extra shortcut --extra upkeep $(UPGRADE) \
		--universal --python-version 3.11 --fork-strategy fewest --no-annotate \
		--custom-compile-command "make constraints" --output-file $(CONSTRAINTS)
	$(BIN)/python install/check_wheels.py

.venv/with-product: pyproject.toml $(CONSTRAINTS)
	$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Give make a Python from 3.11 to 3.14, as in PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

.venv/with-test .venv/with-lint: .venv/with-%: .venv/with-product
	$(INSTALL) -e ".[$*]"
	touch $@

# Without the product, whose pins may be the very thing that needs mending.
.venv/with-upkeep:
	$(PYTHON) -m venv .venv
	$(INSTALL) uv
	touch $@
