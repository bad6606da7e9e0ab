# Needs only Python 3.11+, Rust and make. `make run ARGS="--catalogue FILE"` passes options on.
PYTHON ?= python3
VENV ?= .venv
OUT ?= run
# Of the wheels. `make wheel ARCHITECTURES=x86_64` builds only one.
ARCHITECTURES ?= x86_64 aarch64
BIN := $(abspath $(VENV))/bin
IN_VENV := VIRTUAL_ENV="$(abspath $(VENV))" PATH="$(BIN):$$PATH"
# The install compiles no bytecode, so each module must be able to store its own when it is first used.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run check test test-python test-rust test-install check-aarch64 lint docs build build-dev wheel bench

run: build
	"$(BIN)/python" -m gtoc11 solve --effort quick --out "$(OUT)" $(ARGS)

# For the minute-to-minute loop. It leaves out Rust's tests and clippy, the site, and most tests of the ring.
QUICK_TESTS := tests/project tests/support tests/astro tests/tables tests/lowthrust tests/tours tests/cli \
	tests/dyson/test_verifier.py tests/dyson/test_stages.py tests/dyson/test_settings_files.py

check: $(VENV)/.tools build
	cargo fmt --all --check
	"$(BIN)/ruff" format --check
	"$(BIN)/ruff" check
	"$(BIN)/mypy"
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -n 2 --dist worksteal --quiet $(QUICK_TESTS) $(ARGS)

# Side by side, since each leaves a core idle for part of its time.
test:
	$(MAKE) -j2 test-rust test-python lint docs

# Two test processes fill two cores, and idle threads of BLAS would only spin.
test-python: build-dev
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -n 2 --dist worksteal

# With the bindings selected, the dependencies get the features that they have in maturin's build.
test-rust:
	MAKEFLAGS= cargo test --locked --release --workspace --exclude gtoc11-benches

test-install: ARCHITECTURES = $(shell uname -m)
test-install: wheel
	$(IN_VENV) bash tests/install.sh

# Always from nothing, since Sphinx does not see that a change to the package changes a plot.
docs: build-dev
	rm -rf docs/_build docs/api docs/gallery
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m sphinx --quiet --fail-on-warning docs docs/_build
	@echo "The manual is in docs/_build/index.html."

# Needs qemu and a Python for aarch64; see docs/installing.md.
check-aarch64:
	@test -n "$$AARCH64_PYTHON" || { echo "Set AARCH64_PYTHON as docs/installing.md describes." >&2; exit 2; }
	$(MAKE) wheel ARCHITECTURES="x86_64 aarch64"
	$(IN_VENV) bash tests/aarch64.sh

lint: build-dev
	cargo fmt --all --check
	$(IN_VENV) cargo clippy --locked --release --workspace --all-targets -- -D warnings
	"$(BIN)/ruff" format --check
	"$(BIN)/ruff" check
	"$(BIN)/mypy"
	"$(BIN)/python" -m mypy.stubtest gtoc11._core --mypy-config-file pyproject.toml

# Zig links for either processor, and against an old C library, so that a wheel runs on any Linux since 2014.
wheel: $(VENV)/.ready
	@for target in $(ARCHITECTURES:%=%-unknown-linux-gnu); do \
		libraries="$$(rustc --print target-libdir --target $$target)" || exit 2; \
		test -d "$$libraries" && continue; \
		echo "Rust's standard library for $$target is missing. Run 'rustup target add $$target'," >&2; \
		echo "or build one wheel with 'make wheel ARCHITECTURES=$$(uname -m)'." >&2; \
		exit 2; \
	done
	"$(BIN)/python" -m pip install --quiet auditwheel ziglang
	set -e; for architecture in $(ARCHITECTURES); do \
		rm -f dist/*_$$architecture.whl; \
		MAKEFLAGS= $(IN_VENV) maturin build --locked --release --zig --compatibility manylinux2014 \
			--target $$architecture-unknown-linux-gnu --out dist; \
		"$(BIN)/auditwheel" show dist/*_$$architecture.whl; \
	done

bench: build-dev
	cargo bench --locked
	"$(BIN)/python" benches/stages.py

# Folders are listed too, so that removing a file counts as a change.
SOURCES := Cargo.toml Cargo.lock pyproject.toml $(wildcard rust/*/Cargo.toml) $(shell find rust/*/src)
DEVELOP := env -u CONDA_PREFIX PIP_COMPILE=0 MAKEFLAGS= $(IN_VENV) maturin develop --locked
# The module lies among the sources, where cleaning the checkout removes it and leaves the stamp.
MISSING := $(if $(wildcard python/gtoc11/_core*.so python/gtoc11/_core*.pyd),,missing)

.PHONY: missing

build: $(VENV)/.built

$(VENV)/.built: $(VENV)/.ready $(SOURCES) $(MISSING)
	@echo "Installing the Python dependencies and compiling the Rust core: about two minutes the first time."
	$(DEVELOP)
	@touch "$@"

build-dev: $(VENV)/.ready
	@echo "Installing the development tools and compiling the Rust core: about three minutes the first time."
	$(DEVELOP) --extras dev,docs
	@touch "$(VENV)/.built" "$(VENV)/.tools"

$(VENV)/.tools: pyproject.toml
	$(MAKE) build-dev

$(VENV)/.ready:
	@echo "Setting up a Python environment in $(VENV): a few seconds."
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install "maturin>=1.9,<2"
	@touch "$@"
