# `make demo` and `make test` each install what they need; Python 3.11 or later must be there.
# docs/installing.md gives the same steps without make.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet -c requirements.lock

.PHONY: demo test lint lock windows browsers

demo: .venv/.installed
	$(BIN)/pkreport demo

test: lint
	sh .ci/install-tools
	$(BIN)/python -m compileall -q pkreport
	$(BIN)/python -c 'from pkreport.quarto import find_quarto; find_quarto()'
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These two are too slow for `make test`. docs/installing.md names the programs that they need.
windows: .venv/.installed-dev
	sh .ci/windows

browsers: .venv/.installed-dev
	SE_OFFLINE=true SE_AVOID_STATS=true xvfb-run --auto-servernum --server-args='-screen 0 1600x1200x24' \
		$(BIN)/pytest tests/site/other_browsers.py

# The file names no index, so it installs through any mirror. Only an upgrade gives newer Pythons
# their own pins, and the loop checks that each of them has wheels.
lock: .venv/.installed-dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --upgrade \
		--no-header --no-annotate --output-file requirements.lock pyproject.toml
	for python in 3.11 3.12 3.13 3.14 3.15; do for system in linux windows macos; do \
		MACOSX_DEPLOYMENT_TARGET=15.0 $(BIN)/uv pip compile --quiet --only-binary :all: \
			--python-version $$python --python-platform $$system \
			--constraint requirements.lock pyproject.toml >/dev/null || exit; \
	done; done

$(BIN)/pip:
	$(if $(PYTHON),,$(error Python 3.11 or later is needed; name yours with PYTHON=...))
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing pkreport into .venv, which takes a minute or two"
	$(INSTALL) --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml requirements.lock | $(BIN)/pip
	@echo "Installing pkreport and its development tools into .venv"
	$(INSTALL) --editable '.[dev]'
	@touch .venv/.installed $@
