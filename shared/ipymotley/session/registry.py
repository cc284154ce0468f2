"""Finds the installed languages by entry point, so that this package imports none of them."""

import contextlib
from functools import cache
from importlib.metadata import entry_points
from typing import Any

from ipymotley.language import Language

GROUP = "ipymotley.languages"


def names() -> list[str]:
    """The names of all installed languages."""
    return sorted(entry_points(group=GROUP).names)


def find(name: str) -> Language[Any]:
    """Import a language. Raises `ValueError` if none has this name."""
    for entry in entry_points(group=GROUP, name=name):
        language: Language[Any] = entry.load()()
        return language
    raise ValueError(f"there is no language named {name!r}; expected one of {', '.join(names())}")


@cache
def languages() -> list[Language[Any]]:
    """Import every language. One that is broken must not stop another's kernel, so it is left out."""
    found = []
    for name in names():
        with contextlib.suppress(Exception):
            found.append(find(name))
    return found
