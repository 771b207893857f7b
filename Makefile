# Every target sets up .venv first. To choose the interpreter: make PYTHON=/path/to/python3.12
BIN := .venv/bin
# The package with the tools for developing it, and the package alone.
INSTALLED := .venv/.installed
RUNNABLE := .venv/.runnable
WITH_RIVALS := $(BIN)/python -m pip install --disable-pip-version-check -q -c constraints.txt -e '.[bench]'
RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 12))'

# $(call run-scripts,FOLDER) runs each script of the folder whose name does not start with _.
run-scripts = status=0; for script in $(filter-out $(1)/_%,$(sort $(wildcard $(1)/*.py))); do \
	echo "== $$script"; $(BIN)/python $$script || status=1; done; exit $$status

.PHONY: install demo test lint docs check-install bench calibrate backtest case-studies

install: $(INSTALLED)

demo: $(RUNNABLE)
	$(BIN)/bayes-extremes demo --out out/demo

# Beside a second worker, the idle threads of linear algebra would waste a fifth of the time.
test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)
	$(BIN)/python -m pip install --disable-pip-version-check -q -c constraints.txt -e '.[docs]'
	$(BIN)/mkdocs build

# FROM=git installs from the repository's URL instead.
check-install: | $(BIN)/pip
	.ci/check-install $(BIN)/python $(or $(FROM),wheel)

bench: $(INSTALLED)
	$(WITH_RIVALS)
	@$(call run-scripts,benchmarks)

calibrate: $(INSTALLED)
	$(WITH_RIVALS)
	$(BIN)/python calibration/run.py
	$(BIN)/python calibration/run_networks.py

backtest: $(INSTALLED)
	$(WITH_RIVALS)
	$(BIN)/python calibration/run_backtest.py

case-studies: $(INSTALLED)
	@$(call run-scripts,case_studies)

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $@ $(RUNNABLE)

$(RUNNABLE): pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install --disable-pip-version-check -c constraints.txt -e .
	@touch $@

$(BIN)/pip:
	@pyenv="$$(pyenv root 2>/dev/null || echo "$$HOME/.pyenv")"; \
	for python in $(or $(PYTHON),python3.12 "$$pyenv"/versions/3.12*/bin/python \
			python3.13 python3.14 python3 python "$$pyenv"/versions/*/bin/python); do \
		if "$$python" $(RECENT) 2>/dev/null; then \
			echo "Making .venv with $$python"; exec "$$python" -m venv .venv; \
		fi; \
	done; \
	echo "bayes-extremes needs Python 3.12 or newer, and none was found." >&2; \
	echo "Get one with 'pyenv install 3.12', 'uv python install 3.12' or from python.org," >&2; \
	echo "then run make again, or name it: make PYTHON=/path/to/python3.12" >&2; \
	exit 1
