PYTHON ?= python3
BIN := .venv/bin

.PHONY: run app test quick lint docs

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

docs: .venv/with-product
	$(BIN)/python docs/reference.py
	$(BIN)/python docs/validation.py
	$(BIN)/python docs/envelope.py

.venv/with-product: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "kabelab needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/with-test .venv/with-lint: .venv/with-%: .venv/with-product
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
