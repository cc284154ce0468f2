"""The rules as a table or as source, and the viewport as a picture."""

import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output, Picture
from ipymotley.source import counted
from modal_kernel.excerpts import clipped
from modal_kernel.items import DEFINE, Items
from modal_kernel.machine import ModalMachine
from modal_kernel.rules import Rank, Rule
from modal_kernel.viewport import Screen

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_RULES = 300
SIDE_WIDTH = 300
SHOWN_SIDE = 512  # a smaller viewport is enlarged, by a whole factor, up to this many pixels


def rule_text(rule: Rule, most: int = sys.maxsize) -> str:
    return f"<> {clipped(_as_side(rule.left), most)} {clipped(_as_side(rule.right), most)}"


def _as_side(items: Items) -> Items:
    is_word = len(items) == 1 and type(items[0]) in (str, int) and items[0] is not DEFINE
    return items if is_word else (items,)


def rules_source(machine: ModalMachine) -> bytes:
    """A program that defines the rules again, in their order."""
    text = machine.devices.text
    lines = (
        text((DEFINE, *_as_side(rule.left), *_as_side(rule.right))) for _, rule in machine.book.in_force()
    )
    return "".join(line + "\n" for line in lines).encode()


def rules_table(machine: ModalMachine, rules: Sequence[tuple[Rank, Rule]], most: int = MAX_RULES) -> Output:
    if not rules:
        return markup.remark("There are no rules yet.")
    fired, lines, rows = machine.fired(), [], []
    for rank, rule in rules[:most]:
        number, count = machine.book.number(rank), fired.get(rule, 0)
        lines.append(f"{number} {rule_text(rule, SIDE_WIDTH)}  [fired {count:,}]")
        left, right = (markup.code(clipped(side, SIDE_WIDTH)) for side in (rule.left, rule.right))
        times = f"{count:,}" if count else markup.muted("never")
        rows.append([markup.code(number), left, right if rule.right else markup.muted("nothing"), times])
    html = markup.table(["Rule", "Matches", "Writes", "Fired"], rows)
    if len(rules) > most:
        lines.append(
            f"The first {most} of {counted(len(rules), 'rule')}. `%save rules.modal` writes them all."
        )
        html += markup.caption(lines[-1])
    return Output("\n".join(lines), html)


def state(machine: ModalMachine) -> Iterator[Output]:
    yield rules_table(machine, list(machine.book.in_force()))
    held = machine.snapshot()
    for title, tape in (
        ("Paused", held.running),
        ("Paused", held.aside),
        ("Waiting for an event", held.waiting),
    ):
        if tape:
            spelling = clipped(tape.items, 2000)
            yield Output(
                f"{title}: {spelling}", markup.block(markup.strong(title, ": "), markup.code(spelling))
            )
    if not held.screen.is_untouched:
        yield viewport(held.screen)


def image(screen: Screen) -> "Image":
    from PIL import Image

    return Image.frombytes("RGB", (screen.width, len(screen.rows)), b"".join(screen.rows))


def enlargement(screen: Screen) -> int:
    return max(1, SHOWN_SIDE // max(screen.width, len(screen.rows)))


def picture(screen: Screen, factor: int | None = None, effort: int = 3) -> Picture:
    from ipymotley.display import pictures

    shown = pictures.enlarge(image(screen), factor or enlargement(screen))
    return Picture(pictures.png(shown, effort), f"The viewport, {screen.width} by {len(screen.rows)} pixels")


def viewport(screen: Screen) -> Output:
    from ipymotley.display import pictures

    return pictures.output(picture(screen))


def viewport_html(screen: Screen) -> Markup:
    return markup.image(picture(screen, effort=1))
