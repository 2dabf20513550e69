PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/installed

.PHONY: demo test lint bench screenshots messages install

demo: $(READY)
	$(BIN)/python manage.py demo --port $(PORT)

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

bench: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

screenshots: $(READY)
	$(BIN)/python -m tools.screenshots

messages: $(READY)
	$(BIN)/python -m tools.messages

install: $(READY)

# Installing the project also compiles its translations.
$(READY): requirements.txt pyproject.toml $(wildcard locale/*/LC_MESSAGES/*.po locale/allauth/*/LC_MESSAGES/*.po)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Kenshin needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@echo "Installing into .venv; the first time takes a minute or two."
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	touch $@
