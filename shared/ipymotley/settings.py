"""Limits and choices. They hold from the cell that sets them until `%reset`, and `%undo` leaves them."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ipymotley.errors import LimitReached
from ipymotley.source import Place

# A lifted limit is still a number, so that a hot loop needs one comparison.
OFF = sys.maxsize


@dataclass(frozen=True)
class Limit:
    """A bound that `%limit` can list and change."""

    name: str  # one word, as typed after `%limit`
    value: int
    counts: str  # a plural that follows the number: "characters on the tape"


# Steps differ in cost, so a count of them alone cannot promise that a runaway stops soon.
SECONDS = Limit("seconds", 20, "seconds of running in one cell")
FILE = Limit("file", 50_000_000, "bytes in a file that is read")
MAGIC = Limit("magic", 5_000_000, "characters on a magic's line")


def step_limit(value: int) -> Limit:
    """The limit on steps. Choose a value that a runaway program reaches within about 20 seconds."""
    return Limit("steps", value, "steps in one cell")


@dataclass(frozen=True)
class Settings:
    """All the limits and choices at one moment. It never changes: each `with_` method makes a new one."""

    limits: Mapping[str, Limit]
    choices: Mapping[str, str] = field(default_factory=dict)  # a language's own, such as mosaic's order

    @classmethod
    def of(cls, limits: Iterable[Limit]) -> "Settings":
        return cls({limit.name: limit for limit in limits})

    def limit(self, name: str) -> int:
        return self.limits[name].value

    def check(self, name: str, amount: int, place: Place | None = None) -> None:
        """Raise if the amount is over the limit of this name."""
        if amount > self.limits[name].value:
            raise self.reached(name, place)

    def reached(self, name: str, place: Place | None = None) -> LimitReached:
        """The error for a limit, with the way to raise it."""
        limit = self.limits[name]
        hint = (
            f"Raise it with `%limit {name} {max(1, limit.value) * 10}`, or lift all limits with `%limit off`."
        )
        error = LimitReached(f"reached the limit of {limit.value:,} {limit.counts}", place, hint)
        error.limit = name
        return error

    def with_limits(self, values: Mapping[str, int]) -> "Settings":
        changed = {name: replace(self.limits[name], value=min(value, OFF)) for name, value in values.items()}
        return replace(self, limits={**self.limits, **changed})

    def without_limits(self) -> "Settings":
        return self.with_limits(dict.fromkeys(self.limits, OFF))

    def with_changes(self, changes: Mapping[str, int | str]) -> "Settings":
        """With these set, by name. A number sets a limit, and a text sets a choice."""
        if not changes:
            return self
        limits = {name: value for name, value in changes.items() if isinstance(value, int)}
        choices = {name: value for name, value in changes.items() if isinstance(value, str)}
        return replace(self.with_limits(limits), choices={**self.choices, **choices})
