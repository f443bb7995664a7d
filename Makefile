PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
BENCH_VENV := build/bench-venv
BENCH_INSTALLED := $(BENCH_VENV)/.installed
PIP_OPTIONS := --quiet --disable-pip-version-check -c constraints.txt

# The tests start hundreds of processes, and each would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: bench core demo drills fuzz test simulate lint docs format installs clean

demo: core  ## Play a trading day into build/demo.
	rm -rf build/demo
	$(BIN)/gatebook demo --dir build/demo

core: $(INSTALLED)  ## Compile what has changed of the order path, if there is a C compiler.
	$(BIN)/python setup.py --quiet build_ext --inplace

test: core  ## Run every test.
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

SEED ?= 0
COMMANDS ?= 1000000
PROCESSES ?= 1

simulate: core  ## Run the simulator at length. See docs/simulation.md.
	$(BIN)/python -m tests.simulation --market $(or $(MARKET),dassa) --seed $(SEED) --commands $(COMMANDS) --processes $(PROCESSES)

fuzz: $(INSTALLED)  ## Give the compiled codecs spoilt input, under AddressSanitizer. It needs gcc.
	$(BIN)/python -m tests.codecs.fuzz $(FUZZ)

drills: core  ## Do faults to a venue under load. DRILLS names some. See docs/deployment.md.
	$(BIN)/python -m benchmarks.drills $(DRILLS)

lint: $(INSTALLED)  ## Check style, types and the direction of imports.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)  ## Write the files that follow from the table of commands.
	$(BIN)/python scripts/write_messages.py > adapters/client/messages.py
	$(BIN)/ruff format --quiet adapters/client/messages.py
	$(BIN)/ruff check --fix --quiet adapters/client/messages.py
	$(BIN)/ruff format --quiet adapters/client/messages.py
	$(BIN)/python scripts/write_reference.py

format: $(INSTALLED)
	$(BIN)/ruff check --fix --quiet .
	$(BIN)/ruff format .

installs: $(INSTALLED)  ## Run the demos from a built wheel and from a git URL, outside the checkout.
	bash .ci/installs $(BIN)/python

bench: $(BENCH_INSTALLED)  ## Measure against the peers, into build/bench.json.
	$(BENCH_VENV)/bin/python setup.py --quiet build_ext --inplace
	$(BENCH_VENV)/bin/python -m benchmarks $(BENCH)

# pip would compile in a folder that it throws away, and then it would all be compiled again.
$(INSTALLED) $(BENCH_INSTALLED): export GATEBOOK_CORE := interpreted

# One of the peers needs Python 3.12, and both sides of a ratio run on the same interpreter.
$(BENCH_INSTALLED): pyproject.toml constraints.txt
	bash benchmarks/python_3_12 -m venv $(BENCH_VENV)
	$(BENCH_VENV)/bin/python -m pip install $(PIP_OPTIONS) -e . setuptools psutil liquibook==2.0.1 matching-engine==0.1.1
	touch $@

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install $(PIP_OPTIONS) -e '.[dev,postgres]'
	touch $@

clean:
	rm -rf $(VENV) build *.egg-info
	find domain engine projections replay adapters \( -name '*.so' -o -name '*.stamp' \) -delete
