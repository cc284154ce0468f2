"""A row of symbols, and the pattern that it makes."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import cycle, groupby
from operator import eq

# A grapheme cluster, or a pixel as the number whose bytes from high to low are A, B, G, R.
Symbol = str | int


class Pattern(IntEnum):
    """What a row's runs look like. They are in the order of the table of instructions."""

    RAINBOW = 0
    CHECKER = 1
    WAVE = 2
    IRREGULAR_RAINBOW = 3
    IRREGULAR_CHECKER = 4
    IRREGULAR_WAVE = 5
    SOLID = 6

    @property
    def irregular(self) -> bool:
        return Pattern.IRREGULAR_RAINBOW <= self <= Pattern.IRREGULAR_WAVE

    @property
    def regular(self) -> "Pattern":
        return Pattern(self - 3) if self.irregular else self

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")

    @property
    def with_article(self) -> str:
        return f"an {self.words}" if self.irregular else f"a {self.words}"


@dataclass(frozen=True, slots=True)
class Row:
    """A row of symbols, run-length encoded."""

    runs: tuple[Symbol, ...]  # the symbol of each run of equal neighbours
    widths: tuple[int, ...]  # and its length
    colours: tuple[Symbol, ...]  # each symbol once, in order of first appearance
    width: int
    pattern: Pattern | None  # a comment has none

    @classmethod
    def of(cls, symbols: Iterable[Symbol]) -> "Row":
        runs, widths = zip(*((symbol, len(list(run))) for symbol, run in groupby(symbols)), strict=True)
        return cls.of_runs(runs, widths)

    @classmethod
    def of_runs(cls, runs: Sequence[Symbol], widths: Sequence[int]) -> "Row":
        colours = tuple(dict.fromkeys(runs))
        return cls(tuple(runs), tuple(widths), colours, sum(widths), _pattern(runs, widths, colours))

    @property
    def symbols(self) -> list[Symbol]:
        return [symbol for symbol, width in zip(self.runs, self.widths, strict=True) for _ in range(width)]

    def __str__(self) -> str:
        runs = zip(self.runs, self.widths, strict=True)
        if all(isinstance(symbol, str) for symbol in self.colours):
            return "".join(str(symbol) * width for symbol, width in runs)
        return " ".join(f"{spelled(symbol)}×{width}" for symbol, width in runs)


def _pattern(runs: Sequence[Symbol], widths: Sequence[int], colours: Sequence[Symbol]) -> Pattern | None:
    if len(colours) == 1:
        return Pattern.SOLID
    if len(runs) == len(colours):
        pattern = Pattern.RAINBOW
    elif all(map(eq, runs, cycle(colours))):
        pattern = Pattern.CHECKER
    elif all(map(eq, runs, cycle(there_and_back(colours)))):
        pattern = Pattern.WAVE
    else:
        return None
    return pattern if min(widths) == max(widths) else Pattern(pattern + 3)


def there_and_back(colours: Sequence[Symbol]) -> list[Symbol]:
    """One period of a wave: `abc` gives `abcb`."""
    return [*colours, *colours[-2:0:-1]]


def graphemes(text: str) -> Sequence[str]:
    """A text's symbols: what a reader would see as single characters."""
    if text.isascii():
        return text
    import regex

    return regex.findall(r"\X", text)


def spelled(symbol: Symbol) -> str:
    """A character as it is, and a pixel as in CSS."""
    if isinstance(symbol, str):
        return symbol
    rgba = symbol.to_bytes(4, "little")
    return "#" + (rgba[:3] if rgba[3] == 255 else rgba).hex()


def named(symbol: Symbol) -> str:
    """A symbol in a sentence. One that cannot be seen goes by its name."""
    if isinstance(symbol, int) or (symbol[0].isprintable() and symbol != " "):
        return f"`{spelled(symbol)}`"
    name = "tab" if symbol == "\t" else unicodedata.name(symbol[0], "").lower()
    return f"the {name or f'character U+{ord(symbol[0]):04X}'}"
