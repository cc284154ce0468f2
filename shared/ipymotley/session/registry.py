"""Finds the installed languages by entry point, so that this package imports none of them."""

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
