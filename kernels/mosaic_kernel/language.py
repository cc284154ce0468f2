"""mosaic, as a kernel sees it. What draws is imported late, so that the kernel starts quickly."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, RuleCount
from ipymotley.output import Output
from ipymotley.settings import Settings
from ipymotley.source import Source
from mosaic_kernel.explain.hints import hints
from mosaic_kernel.explain.pictures.window import Style
from mosaic_kernel.explain.profile import rule_counts
from mosaic_kernel.explain.stepper import MosaicStepper
from mosaic_kernel.explain.warnings import warnings
from mosaic_kernel.explain.why import diagnose
from mosaic_kernel.notebook import editing
from mosaic_kernel.notebook.changes import MosaicChanges
from mosaic_kernel.notebook.live.magic import live
from mosaic_kernel.notebook.magics import animate, order, style, why
from mosaic_kernel.notebook.saving import SAVERS
from mosaic_kernel.runtime.limits import LIMITS
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import COMMENT

if TYPE_CHECKING:
    from PIL.Image import Image

GUIDE = """
A mosaic is an endless grid of tiles. A tile is two characters, a colour and a symbol, and `..` is blank.
A cell that begins with rows of tiles sets the mosaic. Any other cell works on the mosaic as it stands.

    b1 .. .. r.

A pattern is a matcher, two spaces, and a replacement. It replaces its first match, in reading order.
`_` matches any character, and in a replacement keeps it. A pattern may have several rows, so a blank
line ends it. A loop, from `[` to `]`, runs again as long as a pattern in it matched.

    [
      b_ ..  g. b1
    ]

`i a_` reads a byte into the symbol of the first tile that matches `a_`, and `o a_` prints that symbol.
`I` and `O` do so with the bits of 8 tiles. `.` shows a frame, and `#` with a space starts a comment.
"""


class Mosaic(Language[MosaicMachine]):
    """See `Language`."""

    name = "mosaic"
    title = "mosaic"
    endings = (".mosaic",)
    guide = GUIDE
    credit = "tjjfvi"
    link = "https://github.com/tjjfvi/mosaic"
    limits = LIMITS
    magics = (order, style, why, animate, live)
    savers = SAVERS
    changes = MosaicChanges()
    given_is_start = True
    reads_bytes = True

    def machine(self, host: Host) -> MosaicMachine:
        return MosaicMachine(host)

    def stepper(self, machine: MosaicMachine) -> MosaicStepper:
        return MosaicStepper(machine)

    def comments(self, program: Draft) -> Iterator[tuple[int, int]]:
        return (comment.span() for comment in COMMENT.finditer(program.text))

    def hints(self, machine: MosaicMachine, source: Source, options: Mapping[str, str]) -> Iterator[str]:
        return hints(source, machine)

    def warnings(self, machine: MosaicMachine) -> Iterator[str]:
        return warnings(machine)

    def rule_counts(self, machine: MosaicMachine) -> Iterator[RuleCount]:
        return rule_counts(machine)

    def displays(self, machine: MosaicMachine) -> Iterator[Output]:
        from mosaic_kernel.notebook import views

        if machine.frames.count:
            yield views.strip(machine.frames, machine.earlier, not machine.unfinished, _style(machine))

    def result(self, machine: MosaicMachine, text: str) -> Output:
        from mosaic_kernel.notebook import views

        return views.mosaic(machine.tiling, machine.earlier, text, _style(machine))

    def state(self, machine: MosaicMachine) -> Iterator[Output]:
        from mosaic_kernel.notebook import views

        return views.state(machine.snapshot(), machine.by_columns, _style(machine))

    def difference(self, machine: MosaicMachine, expected: str) -> Output | None:
        from mosaic_kernel.explain.difference import difference

        return difference(machine, expected)

    def diagnose(self, machine: MosaicMachine, expected: str) -> Iterator[str]:
        return diagnose(machine, expected)

    def complete(self, machine: MosaicMachine, draft: Draft) -> Completions:
        return editing.complete(machine, draft)

    def inspect(self, machine: MosaicMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft, Settings.of(LIMITS))

    def image(self, machine: MosaicMachine) -> "Image":
        from mosaic_kernel.explain.pictures import drawing

        return drawing.whole(machine.tiling, machine.host.settings)


def _style(machine: MosaicMachine) -> Style:
    return Style.of(machine.host.settings)
