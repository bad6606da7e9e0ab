# Needs only Python 3.11+, Rust and make. `make run ARGS="--catalogue FILE"` passes options on.
PYTHON ?= python3
VENV ?= .venv
OUT ?= run
BIN := $(abspath $(VENV))/bin
IN_VENV := VIRTUAL_ENV="$(abspath $(VENV))" PATH="$(BIN):$$PATH"
# The install compiles no bytecode, so each module must be able to store its own when it is first used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-python test-rust test-install lint build bench

run: build
	"$(BIN)/python" -m gtoc11 solve --effort quick --out "$(OUT)" $(ARGS)

# Side by side, since each leaves a core idle for part of its time.
test:
	$(MAKE) -j2 test-rust test-python lint

test-python: build
	"$(BIN)/python" -m pytest -n 2 --dist loadfile

test-rust:
	MAKEFLAGS= cargo test --locked

test-install: build
	$(IN_VENV) bash tests/install.sh

lint: build
	cargo fmt --all --check
	$(IN_VENV) cargo clippy --locked --release --workspace --all-targets -- -D warnings
	"$(BIN)/ruff" format --check
	"$(BIN)/ruff" check
	"$(BIN)/mypy"
	"$(BIN)/python" -m mypy.stubtest gtoc11._core --mypy-config-file pyproject.toml

bench: build
	cargo bench --locked
	"$(BIN)/python" benches/stages.py

build: $(VENV)/.ready
	env -u CONDA_PREFIX PIP_COMPILE=0 PIP_QUIET=1 $(IN_VENV) maturin develop --locked --quiet --extras dev

$(VENV)/.ready:
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet "maturin>=1.9,<2"
	touch "$@"
