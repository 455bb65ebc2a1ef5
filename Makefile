PYTHON ?= python3
BIN := .venv/bin
NPM := scripts/javascript/node_modules/.package-lock.json
# These reach the libraries that the example does not.
LIBRARY_TESTS := tests/test_paths.py tests/geo/web/test_http_client.py tests/geo/geocoding tests/geo/roads/test_graphs.py \
  tests/pipeline/cli tests/pipeline/commands/workbench tests/pipeline/scenario/editing tests/pipeline/scenario/tables

.PHONY: app demo test install-test test-lowest test-windows windows-zip windows-locks

# Opens the workbench on the folder ours.
app: .venv/installed
	$(BIN)/podroute app ours

# Plans the bundled example county. The results are in demo/out.
demo: .venv/installed
	test -e demo/scenario.toml || $(BIN)/podroute init demo --example
	$(BIN)/podroute run demo/scenario.toml --out demo/out

test: .venv/installed $(NPM)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	scripts/javascript/check
	$(BIN)/pytest --numprocesses 2 --dist worksteal

# Installs the last commit as a user would, and runs the main job away from the checkout.
install-test:
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; cd "$$work"; \
	$(PYTHON) -m venv env; \
	env/bin/pip install --quiet --only-binary :all: "git+file://$(CURDIR)"; \
	env/bin/podroute init county --example; \
	PODROUTE_CACHE=cache env/bin/podroute run county/scenario.toml --out out --offline; \
	test -s out/map.html

# Plans the example on the lowest version of each dependency that pyproject.toml allows.
test-lowest:
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; cd "$$work"; \
	$(PYTHON) -m venv env; \
	env/bin/pip install --quiet uv; \
	env/bin/uv pip install --system-certs --python env --resolution lowest-direct --only-binary :all: \
	  --requirements "$(CURDIR)/pyproject.toml"; \
	env/bin/pip install --quiet --no-deps "git+file://$(CURDIR)"; \
	env/bin/podroute init county --example; \
	PODROUTE_CACHE=cache env/bin/podroute run county/scenario.toml --out out --offline --graphml; \
	test -s out/map.html; \
	env/bin/pip install --quiet pytest hypothesis; \
	git -C "$(CURDIR)" archive HEAD tests pyproject.toml | tar -x; \
	env/bin/pytest --quiet --disable-warnings --tb=short $(LIBRARY_TESTS)

# Runs the example and the tests of files, paths and encodings on Windows Python, under Wine.
test-windows:
	$(PYTHON) -m scripts.under_wine $(TESTS)

# Builds dist/podroute-windows.zip, which needs no Python. With TRY=1 it is then used under Wine.
windows-zip: $(NPM)
	$(PYTHON) -m scripts.windows_zip $(if $(TRY),--try)

# Moves the zip's locks to the newest versions that pyproject.toml allows.
windows-locks: .venv/installed
	$(BIN)/python -m scripts.windows_python

$(NPM): scripts/javascript/package-lock.json
	cd scripts/javascript && npm ci --ignore-scripts --no-audit --no-fund

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
