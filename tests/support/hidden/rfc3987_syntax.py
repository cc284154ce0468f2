"""Hides the package of this name from the tests and their processes. `conftest.py` puts it on their path.

jsonschema imports it if it can, so every process that reads a notebook would spend over a second building
its parsers. They check the format "iri", which notebooks do not use.
"""

raise ImportError("hidden from the tests, since it is slow to import")
