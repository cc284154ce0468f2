"""What `%keys` and `%state` show."""

from collections.abc import Sequence
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from morphene_kernel.explain import panel
from morphene_kernel.explain.descriptions import contexts, definition, own_rules
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.model.values import Context, Rule
from morphene_kernel.runtime.commands import COMMANDS, KEYS
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.summary import PartSummary, summarise, text_of
from morphene_kernel.runtime.words import name_of, plain, words_of

MAX_VALUES = 60
MAX_TEXT_CHARS = 400
MAX_ON_SECOND = 12
MAX_CONTEXTS = 40
MAX_RULES = 300  # in all of them together


def keys() -> Output:
    """The table of commands."""
    rows = [(key.glyph, f"\\{key.name}", key.meaning) for key in KEYS]
    how = "Type a name and press Tab to get its glyph."
    large = Markup('<span style="font-size:16px;line-height:1">{}</span>')
    cells = [(large.format(markup.code(g)), markup.code(name), markup.prose(does)) for g, name, does in rows]
    html = markup.table(["Glyph", "Name", "Meaning"], cells) + markup.caption(how)
    return Output(f"{markup.text_table(rows)}\n{how}", html)


def whole_state(state: State) -> Output:
    """The registers and stacks, and then each context that can be reached, with its rules."""
    summaries, names = summarise(state, MAX_VALUES, MAX_TEXT_CHARS), ContextNames(state)
    parts = [Output(text_of(summaries), panel.table(summaries, names))]
    found, room = contexts(state), MAX_RULES
    for context in sorted(found[:MAX_CONTEXTS], key=lambda context: context.number or 0):
        rules = list(islice(own_rules(state, context), max(5, room)))
        room -= len(rules)
        parts.append(_context(state, names, context, rules))
    if len(found) > MAX_CONTEXTS:
        parts.append(markup.remark(f"Only the nearest {MAX_CONTEXTS} contexts are shown."))
    return Output("\n\n".join(part.text for part in parts), markup.join(part.html or "" for part in parts))


def _context(state: State, names: ContextNames, context: Context, shown: Sequence[Rule]) -> Output:
    rules = state.rules_of(context)
    own = rules.count - context.inherited
    counts = f": {counted(own, 'rule')}"
    counts += f", and {context.inherited:,} inherited" if context.inherited else ""
    heading = panel.chips(names.in_words(words_of(context))) + counts
    lines, rows = [name_of(context) + counts], []
    for rule in shown:
        notes = [
            COMMANDS[str(rule.body)].name if rule.command else "expansion" if rule.captured else "switch",
            *([f"from {rule.origin}"] if rule.origin else []),
            *(["hidden by a newer rule"] if rules.hides(rule) else []),
        ]
        lines.append(f"  {plain(definition(rule))}  ({', '.join(notes)})")
        rows.append((panel.chips(names.in_words(definition(rule))), markup.muted(", ".join(notes))))
    body = markup.table([], rows)
    if len(shown) < own:
        lines.append(f"  The newest {len(shown):,} are shown.")
        body += markup.caption(lines[-1].strip())
    if stack := state.store.peek(context.second):
        summary = PartSummary("second", stack[-MAX_ON_SECOND:], len(stack), context.second is state.active)
        lines.append(f"  {text_of([summary])}")
        body += panel.table([summary], names)
    indented = Markup('<div style="margin:2px 0 6px 14px">{}</div>').format(body)
    in_use = context is state.running[-1] or context is state.open[-1]
    return Output("\n".join(lines), markup.block(markup.folded(heading, indented, in_use)))
