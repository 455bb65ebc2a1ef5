PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test install-test

# Plans the bundled example county. The results are in demo/out.
demo: .venv/installed
	test -e demo/scenario.toml || $(BIN)/podroute init demo --example
	$(BIN)/podroute run demo/scenario.toml --out demo/out

test: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# Installs the last commit as a user would, and runs the main job away from the checkout.
install-test:
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; cd "$$work"; \
	$(PYTHON) -m venv env; \
	env/bin/pip install --quiet --only-binary :all: "git+file://$(CURDIR)"; \
	env/bin/podroute init county --example; \
	PODROUTE_CACHE=cache env/bin/podroute run county/scenario.toml --out out --offline; \
	test -s out/map.html

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
