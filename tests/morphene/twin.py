"""The slow, obvious morphene: rules in lists, every context its own object, and nothing shared or cached."""

from dataclasses import dataclass, field

GLYPHS = "⿰⿲⿱⿳⿶⿵⿷⿻∩∪∅→⇉⿸⿹⿺⿴←⇇☖☗"
LEAVE = object()
LONGEST_TEXT = 2_000  # a few hundred steps could double a text past any memory


class Fault(Exception):
    pass


@dataclass(eq=False)
class Context:
    rules: list  # of (key, kind, body, captured), newest first
    second: list = field(default_factory=list)


@dataclass
class Arrow:
    key: object
    captured: list | None = None  # `⇉` alone has them


def join(values):
    if all(isinstance(value, str) for value in values):
        if sum(map(len, values)) > LONGEST_TEXT:
            raise Fault
        return "".join(values)
    values = [value for value in values if value != ""]
    return values[0] if len(values) == 1 else tuple(values)


class Twin:
    """A structure is a tuple, and a reference is the context itself."""

    def __init__(self):
        self.root = Context([(g, "command", g, None) for g in GLYPHS] + [("∙", "default", None, None)])
        self.running, self.chosen, self.open = [self.root], [self.root], [self.root]
        self.input, self.collect, self.queue = [], [], []
        self.first = self.active = []
        self.waiting = None
        self.unread, self.printed, self.steps = [], "", 0

    def load(self, text, unread=""):
        self.discard()
        text, self.unread = text.removesuffix("\n"), list(unread)
        is_name = len(text) > 1 and not self.waiting and self.rule_for(text)[0] == text
        self.queue = [text] if is_name else list(text)

    def run(self, most):
        for _ in range(most):
            if self.queue:
                self.step(self.queue.pop(0))
                self.steps += 1

    def discard(self):
        for value in self.queue:
            if value is LEAVE:
                self.pop(self.running)
            else:
                self.waiting = None
        self.queue = []

    def rule_for(self, text):
        return next(rule for rule in self.running[-1].rules if rule[0] in (text, "∙"))

    def step(self, value):
        if value is LEAVE:
            self.pop(self.running)
        elif isinstance(value, Arrow):
            self.define(value.key, self.take_input(), value.captured)
        elif self.waiting:
            arrow, self.waiting = self.waiting, None
            if arrow.captured is None:
                self.define(arrow.key, value, list(self.running[-1].rules))
            else:
                self.queue.insert(0, arrow)
                self.step(value)
        elif isinstance(value, Context):
            self.switch(value)
        elif isinstance(value, tuple):
            self.queue[:0] = value
        else:
            self.apply(value, *self.rule_for(value)[1:])

    def apply(self, text, kind, body, captured):
        if kind == "default" and len(text) > 1:
            self.queue[:0] = text
        elif kind in ("default", "command"):
            self.command(body or "∩", text)
        elif kind == "switch":
            self.switch(body)
        else:
            self.running.append(Context(captured, self.running[-1].second))
            self.queue[:0] = [LEAVE] if body == "" else [body, LEAVE]

    def define(self, key, body, captured):
        kind = "command" if body in list(GLYPHS) else "switch" if isinstance(body, Context) else "expansion"
        self.open[-1].rules.insert(0, (key, kind, body, captured))

    def take_input(self):
        value, self.input = join(self.input), []
        return value

    def pop(self, contexts):
        return contexts.pop() if len(contexts) > 1 else contexts[0]

    def enter(self, context):
        if self.active is self.running[-1].second:
            self.active = context.second
        self.running.append(context)

    def switch(self, context):
        self.enter(context)
        self.chosen.append(context)

    def command(self, glyph, text):
        match glyph:
            case "⿰":
                self.active = self.first
            case "⿲":
                self.active = self.running[-1].second
            case "⿱":
                self.input = [self.active.pop() if self.active else ""]
            case "⿳":
                self.active.append(join(self.collect))
                self.collect = []
            case "⿶" if self.input:
                texts = all(isinstance(value, str) for value in self.input)
                self.collect += [join(self.input)] if texts else [v for v in self.input if v != ""]
                self.input = []
            case "⿵":
                self.input = [self.collect.pop()] if self.collect else []
            case "⿷":
                self.running.append(self.chosen[-1])
                self.queue[:0] = [*self.input, LEAVE]
            case "⿻":
                self.active.append(self.active[-1] if self.active else "")
            case "∩":
                self.input = [text]
            case "∪":
                self.input.append(text)
            case "→":
                self.waiting = Arrow(self.take_input())
            case "⇉":
                self.waiting = Arrow(self.take_input(), list(self.open[-1].rules))
            case "⿸":
                self.open.append(Context(list(self.open[-1].rules)))
            case "⿹":
                self.input = [self.pop(self.open)]
            case "⿺":
                self.input = [self.running[-1]]
            case "⿴":
                left = self.pop(self.running)
                if self.chosen[-1] is left:
                    self.pop(self.chosen)
                if self.active is left.second:
                    self.active = self.running[-1].second
            case "←" if self.unread:
                self.input = [self.unread.pop(0)]
            case "←":
                self.discard()
            case "⇇":
                if not isinstance(join(self.input), str):
                    raise Fault
                self.printed += self.take_input()
            case "☖":
                if not self.first:
                    raise Fault
                self.enter(Context(list(self.running[-1].rules), parts_of(self.first[-1])))
            case "☗":
                mode = self.first.pop() if self.first else None
                self.first.append(compacted(mode, self.running[-1].second))
                self.command("⿴", text)


def parts_of(value):
    if isinstance(value, str) and len(value) == 1:
        return [str(byte >> place & 1) for byte in value.encode() for place in range(7, -1, -1)]
    return [value] if isinstance(value, Context) or value == "" else list(value)


def compacted(mode, parts):
    if mode == "c":
        return join([part for part in parts if isinstance(part, str)])
    if mode != "b":
        return tuple(parts)
    number = sum((bit != "0") << place for place, bit in enumerate(parts[::-1][:32]))
    try:
        (character,) = number.to_bytes(4).lstrip(b"\0").decode()
    except ValueError:
        if number > 0x10FFFF or 0xD800 <= number < 0xE000:
            raise Fault from None
        character = chr(number)
    return character
