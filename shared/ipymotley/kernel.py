"""Starts a language's kernel. Each language's `__main__` calls `launch`."""

import os
import sys
from typing import Any

from ipymotley.language import Language


def launch(language: Language[Any]) -> None:
    """Run this process as the language's Jupyter kernel."""
    # A student's own `random.py` must never be imported in place of Python's. Our kernelspecs pass `-P`
    # for that. This covers the rest of the imports under a kernelspec that does not.
    if not sys.flags.safe_path and sys.path[0] in ("", os.getcwd()):
        del sys.path[0]
    from ipymotley.frontends import jupyter

    jupyter.serve(language)
