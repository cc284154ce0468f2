"""Rules and contexts in words, for `%state`, `%keys`, Shift+Tab and the trace."""

from collections.abc import Iterator, Sequence
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from morphene_kernel import panel
from morphene_kernel.commands import COMMANDS, DEFAULT, KEYS
from morphene_kernel.glance import Strip, glance, text_of
from morphene_kernel.memory import reachable
from morphene_kernel.values import Rule
from morphene_kernel.state import State
from morphene_kernel.values import Context
from morphene_kernel.words import Word, aside, name_of, plain, spell

MAX_VALUES = 60
LONGEST_TEXT = 400
MAX_ON_SECOND = 12
MAX_CONTEXTS = 40
MAX_RULES = 300  # in all of them together
MAX_SEARCHED = 30_000


def definition(rule: Rule) -> list[Word]:
    if rule is DEFAULT:
        return [aside("default rule")]
    if rule.number < 0:
        return [aside(f"built-in \\{COMMANDS[str(rule.body)].name}")]
    return [*spell(rule.key), aside("→"), *spell(rule.body)]


def meaning(rule: Rule, text: str = "") -> str:
    """What the rule does when it takes this text."""
    if rule is DEFAULT:
        return "Run its characters, one by one." if len(text) > 1 else COMMANDS["∩"].meaning
    if rule.command:
        return COMMANDS[str(rule.body)].meaning
    if isinstance(rule.body, Context):
        return f"Switch to context {name_of(rule.body)}."
    return "Run the body, by the rules that were captured with it."


def keys() -> Output:
    rows = [(key.glyph, f"\\{key.name}", key.meaning) for key in KEYS]
    how = "Type a name and press Tab to get its glyph."
    large = Markup('<span style="font-size:16px;line-height:1">{}</span>')
    cells = [(large.format(markup.code(g)), markup.code(name), markup.prose(does)) for g, name, does in rows]
    html = markup.table(["Glyph", "Name", "Meaning"], cells) + markup.caption(how)
    return Output(f"{markup.text_table(rows)}\n{how}", html)


def contexts(state: State) -> list[Context]:
    """Those that the machine can still reach, nearest first. The search ends early in a huge state."""
    things = (thing for thing, _ in islice(reachable(state, MAX_VALUES), MAX_SEARCHED))
    return [thing for thing in things if isinstance(thing, Context) and thing.number is not None]


def own_rules(state: State, context: Context) -> Iterator[Rule]:
    rules = state.rules_of(context)
    return islice(rules.defined(), rules.count - context.inherited)


def whole_state(state: State) -> Output:
    strips = glance(state, MAX_VALUES, LONGEST_TEXT)
    parts = [Output(text_of(strips), panel.table(strips))]
    found, room = contexts(state), MAX_RULES
    for context in sorted(found[:MAX_CONTEXTS], key=lambda context: context.number or 0):
        rules = list(islice(own_rules(state, context), max(5, room)))
        room -= len(rules)
        parts.append(_context(state, context, rules))
    if len(found) > MAX_CONTEXTS:
        parts.append(markup.remark(f"Only the nearest {MAX_CONTEXTS} contexts are shown."))
    return Output("\n\n".join(part.text for part in parts), markup.join(part.html or "" for part in parts))


def _context(state: State, context: Context, shown: Sequence[Rule]) -> Output:
    rules = state.rules_of(context)
    own = rules.count - context.inherited
    heading = f"{name_of(context)}: {counted(own, 'rule')}"
    heading += f", and {context.inherited:,} inherited" if context.inherited else ""
    lines, rows = [heading], []
    for rule in shown:
        notes = [
            COMMANDS[str(rule.body)].name if rule.command else "expansion" if rule.captured else "switch",
            *([f"from {rule.origin}"] if rule.origin else []),
            *(["hidden by a newer rule"] if rules.hides(rule) else []),
        ]
        lines.append(f"  {plain(definition(rule))}  ({', '.join(notes)})")
        rows.append((panel.chips(definition(rule)), markup.muted(", ".join(notes))))
    body = markup.table([], rows)
    if len(shown) < own:
        lines.append(f"  The newest {len(shown):,} are shown.")
        body += markup.caption(lines[-1].strip())
    if stack := state.store.peek(context.second):
        strip = Strip("second", stack[-MAX_ON_SECOND:], len(stack), context.second is state.active)
        lines.append(f"  {text_of([strip])}")
        body += panel.table([strip])
    indented = Markup('<div style="margin:2px 0 6px 14px">{}</div>').format(body)
    in_use = context is state.running[-1] or context is state.open[-1]
    return Output("\n".join(lines), markup.block(markup.folded(heading, indented, in_use)))
