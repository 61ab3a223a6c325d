# `make demo` and `make test` set themselves up. They need Python 3.11 or later, and a C compiler.

PYTHON ?= python3
CORPUS ?= ../shared/corpus
JOBS ?= 2
SIZE ?= quick
SEED ?= 0
INSTANCES ?= 2000
PYTHONS ?= python3.12 python3.13 python3.14
PROGRAMS ?= 300
ROUNDS ?= 20
STEPS ?= 1000000
DRAWN_MODELS ?= 3000
PAPERS := paper-1 paper-2 paper-3 paper-4 paper-5
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check
PYTEST := "$(BIN)/python" -m pytest --quiet --numprocesses $(JOBS) --dist worksteal
CSPRUN := "$(BIN)/csprun"
# The engine is built in place by `make build`, which is incremental, so pip need not build it too.
INSTALL := CSPRUN_SKIP_BUILD=1 $(PIP) install --no-build-isolation --editable

.PHONY: demo test build engine wheel lint test-pythons test-corpus test-tools test-sanitized soak soak-medium soak-small soak-planted soak-forged soak-models benchmarks field techniques papers $(PAPERS) results clean

demo: build
	@rm -f out/demo.csv
	$(CSPRUN) batch instances --config configs/demo.toml --out out/demo.csv --jobs $(JOBS)
	$(CSPRUN) report out/demo.csv --table summary --table families --table effects --baseline dom

test: build .venv/developing
	$(PYTEST)

build: .venv/installed engine

engine: .venv/building
	"$(BIN)/python" setup.py --quiet build_ext --inplace
	@"$(BIN)/python" -m compileall -q csprun

.venv/building: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) install "setuptools>=77" "Cython>=3.3,<4"
	@touch $@

.venv/installed: .venv/building
	$(INSTALL) .
	@touch $@

.venv/developing: .venv/installed
	$(INSTALL) ".[dev]"
	@touch $@

# A wheel for this Python that needs no compiler. auditwheel gives it the oldest manylinux tag that it can bear.
wheel: .venv/building
	$(PIP) install auditwheel patchelf
	rm -rf build/wheel
	$(PIP) wheel --no-deps --no-build-isolation --wheel-dir build/wheel .
	PATH="$(BIN):$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl

# The tests under each of some other Pythons, in a copy of the committed tree.
test-pythons:
	for python in $(PYTHONS); do copy="build/$$(basename $$python)"; rm -rf "$$copy" && git clone -q . "$$copy" && \
		$(MAKE) -C "$$copy" test PYTHON="$$python" || exit; done

lint: .venv/developing
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

test-corpus: build .venv/developing
	CSPRUN_CORPUS="$(abspath $(CORPUS))" $(PYTEST) -m "corpus and not tools"

test-tools: build .venv/developing
	CSPRUN_CORPUS="$(abspath $(CORPUS))" CSPRUN_MODELS="$(abspath $(MODELS))" $(PYTEST) -m tools

# The engine's tests, in a copy that is built with bounds checks and AddressSanitizer.
# The C++ library is loaded with it, or it aborts at the first exception inside matplotlib.
test-sanitized: .venv/developing
	@mkdir -p build/sanitized
	tar -c --exclude '*.so' --exclude __pycache__ csprun tests examples instances setup.py pyproject.toml README.md | tar -x -C build/sanitized
	cd build/sanitized && CSPRUN_SANITIZE=1 "$(BIN)/python" setup.py --quiet build_ext --inplace
	cd build/sanitized && LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:quarantine_size_mb=32 PYTHONMALLOC=malloc \
		$(PYTEST) tests/engine tests/presolve tests/checker tests/plugins $(patsubst %,tests/formats/test_%.py,formats reading flatzinc flatzinc_types) -k "not pycsp3 and not recipe"

# Many more drawn plugins and networks than `make test` has time for.
soak: soak-medium soak-small soak-planted soak-forged soak-models

soak-medium: build .venv/developing
	"$(BIN)/python" -m tests.support.soak $(SEED) $(INSTANCES) $(JOBS)

soak-small: build .venv/developing
	CSPRUN_PROGRAMS=$(PROGRAMS) $(PYTEST) tests/plugins/test_compiled_plugins.py
	CSPRUN_ROUNDS=$(ROUNDS) $(PYTEST) tests/presolve tests/checker \
		$(patsubst %,tests/engine/test_%.py,propagators filtering cycles packing learning rewriting shaving relaxation cuts cores proofs neighbourhoods local_search) \
		tests/plugins/test_strategies.py tests/solving/test_parallel.py

soak-planted: build .venv/developing
	"$(BIN)/python" -m tests.support.planting

soak-forged: build .venv/developing
	"$(BIN)/python" -m tests.support.forging $(SEED) $(STEPS) $(JOBS)

soak-models: build .venv/developing
	"$(BIN)/python" -m tests.support.modelling $(SEED) $(DRAWN_MODELS) $(JOBS)

benchmarks: build
	$(INSTALL) ".[benchmarks]"
	"$(BIN)/python" benchmarks/tuning.py
	for script in same_tree instructions whole_process heuristics bookkeeping plugins work verdicts scaling pictures; do "$(BIN)/python" benchmarks/$$script.py "$(CORPUS)" || exit; done

field: build
	$(INSTALL) ".[peers]"
	$(CSPRUN) batch "$(CORPUS)/competition" --config benchmarks/field.toml --out out/field.csv --jobs $(JOBS) \
		--expect "$(CORPUS)/competition/answers.csv" || test $$? = 1
	$(CSPRUN) report out/field.csv --table summary --table optima --plot cactus --out out/field.png

techniques: build
	"$(BIN)/python" benchmarks/techniques.py "$(CORPUS)" $(JOBS)

papers: $(PAPERS)

$(PAPERS): HERE = out/$(SIZE)/$@
$(PAPERS): build
	$(CSPRUN) experiment $@ --size $(SIZE) --jobs $(JOBS) --out $(HERE) $(if $(FORMAT),--format $(FORMAT)) \
		$(if $(wildcard $(CORPUS)),--corpus "$(CORPUS)") $(if $(wildcard $(CORPUS)/answers.csv),--expect "$(CORPUS)/answers.csv")

results:
	"$(BIN)/python" benchmarks/keep_results.py out
	"$(BIN)/python" benchmarks/beside_the_papers.py

clean:
	rm -rf build dist *.egg-info
	find csprun -name '*.so' -delete
