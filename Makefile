PYTHON ?= python3
BIN := .venv/bin
CPP := $(wildcard cpp/*.?pp cpp/*/*.?pp)
INSTALLED := .venv/installed

.PHONY: install demo test lint format clean

install: $(INSTALLED)

# An editable install: Python changes apply at once, and C++ changes rebuild here.
$(INSTALLED): pyproject.toml CMakeLists.txt $(CPP)
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

demo: install
	mkdir -p build
	$(BIN)/arcroute solve examples/village.csv --depot Yard --capacity 900 --time-limit 3 -o build/village.json
	$(BIN)/arcroute check examples/village.csv build/village.json

test: install
	$(BIN)/python -m pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(CPP)

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/clang-format -i $(CPP)

clean:
	rm -rf .venv build dist
