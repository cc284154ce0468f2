# The static site. The Makefile includes this, and docs/site.md explains it.
PORT ?= 8000
BUILD_SITE = PYTHONPATH=shared/site $(PYTHON) -m motley_site

.PHONY: site serve-site test-site

site:
	@$(BUILD_SITE) _site $(if $(NOTEBOOKS),--notebooks "$(NOTEBOOKS)")

# Builds only if there is no site yet, so that it never replaces a teacher's own with the course.
serve-site: $(if $(NOTEBOOKS),site,$(if $(wildcard _site/index.html),,site))
	$(PYTHON) -m http.server --bind 127.0.0.1 --directory _site $(PORT)

# Tests a build of its own, since `_site` may hold a teacher's notebooks.
test-site: .venv/has-test
	@$(BUILD_SITE) .venv/site
	MOTLEY_SITE=.venv/site $(BIN)/pytest tests/site -n 2 --dist loadfile $(ARGS)
