# Needs only make and Python 3.11 or later: make book PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
PYTEST = $(BIN)/pytest --numprocesses auto --maxprocesses 4
# Prints a dot for each package. pip's log is kept, and its end is shown if it fails.
define install
	@rm -f $@
	@printf 'Installing the pinned packages into .venv, which takes a minute or two '
	@{ $(BIN)/python -u -m pip install -c constraints.txt -e '$(1)' 2>&1 && touch $@; } \
		| tee .venv/install.log \
		| while read -r line; do case $$line in Collecting*) printf .;; esac; done; echo
	@test -f $@ || { tail -n 20 .venv/install.log; exit 1; }
endef

.PHONY: book test test-slow test-book bench refresh archive

book: .venv/book.stamp
	$(BIN)/relcalc build

test: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(PYTEST) --nbval

# Each chapter off its default path, each documented command, and the promises of each release.
test-slow: .venv/test.stamp
	$(PYTEST) -m slow --ignore tests/published

# The book that `make book` wrote: in a browser, and against a build from an installed wheel.
test-book: .venv/test.stamp
	$(PYTEST) -m slow tests/published

# One zip for a repository such as Zenodo, in dist/: the site, the source, a PDF and checksums.
archive: book .venv/test.stamp
	$(BIN)/python tools/archive.py

bench: .venv/test.stamp .venv/bench.stamp
	$(BIN)/python -m benchmarks

# Store new outputs in the notebooks, and the README's scoreboard and picture: make refresh CHAPTERS=lu
refresh: .venv/book.stamp
	$(BIN)/python -m relcalc.pages.refresh $(CHAPTERS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "relcalc needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/book.stamp: pyproject.toml constraints.txt | $(BIN)/pip
	$(call install,.)

.venv/test.stamp .venv/bench.stamp: .venv/%.stamp: .venv/book.stamp
	$(call install,.[$*])
