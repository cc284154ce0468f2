# The static site. The Makefile includes this, and docs/site.md explains it.
PORT ?= 8000
BUILD_SITE = PYTHONPATH=shared/site $(PYTHON) -m motley_site
# The tests get a build of their own, since `_site` may hold a teacher's notebooks.
SITE_TO_TEST := .venv/site

.PHONY: site serve-site site-to-test test-site

site:
	@$(BUILD_SITE) _site $(if $(NOTEBOOKS),--notebooks "$(NOTEBOOKS)")

# Builds only if there is no site yet, so that it never replaces a teacher's own with the course.
serve-site: $(if $(NOTEBOOKS),site,$(if $(wildcard _site/index.html),,site))
	$(PYTHON) -m http.server --bind 127.0.0.1 --directory _site $(PORT)

site-to-test: | $(BIN)/python
	@$(BUILD_SITE) $(SITE_TO_TEST)

test-site: .venv/has-test site-to-test
	MOTLEY_SITE=$(SITE_TO_TEST) $(PYTEST) tests/site $(ARGS)
