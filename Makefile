PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: demo test lint docs format installs clean

demo: $(INSTALLED)  ## Play a trading day into build/demo.
	rm -rf build/demo
	$(BIN)/gatebook demo --dir build/demo

test: $(INSTALLED)  ## Run every test.
	$(BIN)/pytest

lint: $(INSTALLED)  ## Check style, types and the direction of imports.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)  ## Write the files that follow from the table of commands.
	$(BIN)/python scripts/write_reference.py > docs/reference.md
	$(BIN)/python scripts/write_messages.py > adapters/client/messages.py
	$(BIN)/ruff check --fix --quiet adapters/client/messages.py
	$(BIN)/ruff format --quiet adapters/client/messages.py

format: $(INSTALLED)
	$(BIN)/ruff check --fix --quiet .
	$(BIN)/ruff format .

installs: $(INSTALLED)  ## Run the demo from a built wheel and from a git URL, outside the checkout.
	bash .ci/installs $(BIN)/python

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev,postgres]'
	touch $@

clean:
	rm -rf $(VENV) build *.egg-info
