PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --quiet --disable-pip-version-check
WASM := tests/runtimes/wasm

.PHONY: demo test lint bench soak mutate figures clean

demo: .venv/demo-ready
	$(BIN)/python tools/demo.py build

test: .venv/test-ready build/wasm
	$(BIN)/python -m coverage run -m pytest $(ARGS)
	$(if $(ARGS),,$(BIN)/python -m coverage report)

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/test-ready build/wasm
	PYTHONPATH=tools $(BIN)/python benchmarks/run.py $(ARGS)

soak: .venv/test-ready
	$(BIN)/python tests/soak.py 1000000

mutate: .venv/test-ready
	$(BIN)/python tools/mutate.py

figures: .venv/demo-ready
	$(BIN)/python tools/demo.py docs

clean:
	rm -rf .venv build *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/demo-ready: pyproject.toml setup.py | $(BIN)/python
	$(PIP) install --editable '.[plot,capture]'
	touch $@

# The stubs would shadow real modules, so they go beside the environment, not into it.
.venv/test-ready: pyproject.toml setup.py tests/runtimes/stubs.txt tests/runtimes/unix-port.txt | $(BIN)/python
	$(PIP) install --editable '.[dev]'
	$(PIP) install --upgrade --no-deps --no-compile --target .venv/stubs -r tests/runtimes/stubs.txt
	$(PIP) install --no-deps --require-hashes --only-binary :all: -r tests/runtimes/unix-port.txt \
		|| echo "MicroPython's unix port has no wheel for this machine; its tests will be skipped."
	touch $@ .venv/demo-ready

build/wasm: $(WASM)/package.json
	@if command -v npm >/dev/null; then \
		rm -rf $@ $@.new && mkdir -p $@.new && cp $< $@.new && \
		(cd $@.new && npm install --silent --ignore-scripts --no-audit --no-fund) && mv $@.new $@; \
	else echo "There is no npm; the tests on 32-bit MicroPython will be skipped."; fi
