# Every target sets up what it needs in .venv, from nothing but Python 3.11 or newer.
# A git worktree may borrow another checkout's environment, which is then left as it is:
# give VENV=path, or make .venv a link to it.
PYTHON ?= python3
VENV ?= .venv
RUN := "$(VENV)/bin/python" -m
INSTALL := -c constraints.txt -e ".[cluster,test,lint]"
PEERS := -c constraints.txt surpyval tweedie
LAB := -c constraints.txt jupyterlab
CHECK := pytest -q -n2 --dist loadscope --nbval --nbval-current-env
# What check-machines runs. The notebooks are those whose tables hold ties, or are reshaped.
SLICE := tests/model tests/core tests/reports book/hu2015/simulation.ipynb book/reference/calibration.ipynb
LOWEST_SLICE := tests/files tests/release/test_stored.py tests/compendium/test_site.py \
	book/workbench/fit.ipynb book/li2017/simulation.ipynb
LOWEST := _build/lowest
NEWER_INSTRUCTIONS := X86_V3 X86_V4 AVX512_ICL AVX512_SPR
READY := $(shell [ "$(VENV)" = .venv ] && [ ! -L .venv ] && echo .venv/.installed)

.PHONY: book lab test bench check-wheel check-git check-release check-machines notebooks studies lint setup constraints

book: setup  ## run every notebook afresh and build the site in _build/html
	$(RUN) analysis build

lab: setup  ## open your own copies of the notebooks, kept in notebooks/, in JupyterLab
	$(RUN) uv pip install -q --python "$(VENV)" $(LAB) || $(RUN) pip install -q $(LAB)
	$(RUN) analysis notebooks --out notebooks
	$(RUN) jupyterlab notebooks/index.ipynb $(LAB_OPTIONS)

test: setup  ## run the tests, and check every notebook against its stored outputs
	$(RUN) pytest -q -n2 --dist loadscope --nbval --doctest-modules tests book analysis

bench: setup  ## time the package beside its peers, in minutes: all, or ONLY="fits density"
	$(RUN) uv pip install -q --python "$(VENV)" $(PEERS) || $(RUN) pip install -q $(PEERS)
	$(RUN) benchmarks $(ONLY)

check-wheel: setup  ## install a wheel in a new environment, and use it; builds the whole book
	$(RUN) pytest -q tests/installation/check_installed.py -k wheel

check-git: setup  ## the same for the last commit, installed from a git+file:// URL
	$(RUN) pytest -q tests/installation/check_installed.py -k git

check-release: setup  ## run the notebooks of the first release, from git history, on this package
	$(RUN) pytest -q tests/release/check_notebooks.py

check-machines: setup  ## a slice of the tests as an older processor, then with the lowest versions
	NPY_DISABLE_CPU_FEATURES="$(NEWER_INSTRUCTIONS)" $(RUN) $(CHECK) $(SLICE)
	$(RUN) uv venv -q --clear --python "$(VENV)/bin/python" $(LOWEST)
	$(RUN) uv pip install -q --python $(LOWEST) --resolution lowest-direct -e ".[cluster,test]"
	$(LOWEST)/bin/adt fit --help > /dev/null
	$(LOWEST)/bin/python -m $(CHECK) $(SLICE) $(LOWEST_SLICE)

notebooks: setup  ## refresh the stored notebooks: all, or ONLY="hu2015 yan2023/audit"
	$(RUN) analysis notebooks $(ONLY)

studies: setup  ## recompute the stored simulation studies, in about an hour: all, or ONLY=name
	$(RUN) analysis studies $(ONLY)

lint: setup  ## check style, format and types
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

constraints: setup  ## pin new dependencies, keeping the pins there are
	echo uv | $(RUN) uv pip compile -q pyproject.toml - --all-extras --universal \
		--python-version 3.11 --no-header --no-annotate -o constraints.txt

setup: $(READY)

.venv/bin/pip:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "This needs Python 3.11 or newer, and $(PYTHON) is older or missing." >&2; \
		echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	"$(PYTHON)" -m venv .venv

# uv is several times faster, but only pip knows about a mirror set in pip.conf.
.venv/.installed: pyproject.toml constraints.txt | .venv/bin/pip
	$(RUN) pip install -q --disable-pip-version-check -c constraints.txt uv
	$(RUN) uv pip install -q --compile-bytecode --python .venv $(INSTALL) || $(RUN) pip install -q $(INSTALL)
	touch $@
