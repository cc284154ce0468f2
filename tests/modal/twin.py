"""Modal the slow and obvious way: the tape is a nested list, and every step searches it from the left."""

import re
from copy import deepcopy
from functools import reduce


class Lambda(list):
    pass


class Failed(Exception):
    pass


class TooBig(Exception):
    """A program that grows beyond what a test should wait for."""


def read(text):
    stack = [[]]
    for token in re.findall(r"\?\(|[()]|[^\s()]+", text):
        if token in ("(", "?("):
            stack.append([] if token == "(" else Lambda())
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    return stack[0]


def show(item):
    if isinstance(item, str):
        return item
    return ("?(" if isinstance(item, Lambda) else "(") + show_all(item) + ")"


def show_all(items):
    return " ".join(map(show, items))


def unwrap(item):
    return item if type(item) is list else [item] if item else []


def sides(items):
    """The left side, the right side, and how many items they took."""
    taken = []
    for item in items[:2]:
        if item == "<>":
            break
        taken.append(item)
    left, right = [*map(unwrap, taken), [], []][:2]
    return left, right, len(taken)


def match(left, items, bound):
    return len(items) >= len(left) and all(fits(*pair, bound) for pair in zip(left, items, strict=False))


def fits(part, item, bound):
    if not isinstance(part, str):
        if type(part) is type(item) and not item and len(part) == 1 and re.fullmatch(r"\?.", show(part[0])):
            item = type(item)([""])
        return type(part) is type(item) and len(part) == len(item) and match(part, item, bound)
    found = re.fullmatch(r"([^?]*)\?(.)(.*)", part)
    if not found:
        return part == item
    prefix, name, suffix = found.groups()
    if (
        suffix
        or isinstance(item, Lambda)
        or (prefix and not (isinstance(item, str) and item.startswith(prefix)))
    ):
        return False
    value = item[len(prefix) :] if prefix else item
    return show(bound.setdefault(name, value)) == show(value)


def number(item):
    if re.fullmatch(r"#[0-9a-fA-F]+", show(item)):
        return int(item[1:], 16)
    return int(item) if re.fullmatch(r"-?[0-9]+", show(item)) else 0


def divide(a, b):
    if b == 0:
        raise Failed
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


OPERATORS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": divide,
    "%": lambda a, b: a - b * divide(a, b),
    "&": lambda a, b: a & b,
    "|": lambda a, b: a | b,
    "^": lambda a, b: a ^ b,
    "=": lambda a, b: int(a == b),
    "!": lambda a, b: int(a != b),
    "<": lambda a, b: int(a < b),
    ">": lambda a, b: int(a > b),
}


class Twin:
    def __init__(self, lines):
        self.lines = list(lines)
        self.rules = []
        self.printed = ""
        self.steps = 0

    def run(self, text, most):
        tape, goal = read(text), self.steps + most
        while self.steps < goal and self.step(tape):
            self.steps += 1
            if len(show_all(tape)) > 1500:
                raise TooBig
        return show_all(tape)

    def step(self, items):
        for at, item in enumerate(items):
            if item == "<>":
                left, right, taken = sides(items[at + 1 :])
                del items[at : at + 1 + taken]
                self.rules += [(left, right)] if left else []
            elif item == "><":
                gone = show_all(unwrap(items[at + 1])) if items[at + 1 :] else None
                del items[at : at + 2]
                lefts = [show_all(left) for left, _ in self.rules]
                if gone in lefts:
                    del self.rules[lefts.index(gone)]
            elif isinstance(item, Lambda):
                del items[at]
                self.rewrite(*sides(item)[:2], items, at)
            elif not any(self.rewrite(left, right, items, at) for left, right in self.rules) and not (
                type(item) is list and self.step(item)
            ):
                continue
            return True
        return False

    def rewrite(self, left, right, items, at):
        bound = {}
        if not match(left, items[at:], bound):
            return False
        rest, written = show_all(right), ""
        while rest:
            is_bound = rest[0] == "?" and rest[1:2] in bound
            written += self.register(rest[1], bound) if is_bound else rest[0]
            rest = rest[2:] if is_bound else rest[1:]
        items[at : at + len(left)] = read(written)
        return True

    def register(self, name, bound):
        value = bound[name]
        if name == ".":
            return show_all(unwrap(value))
        if name == "^":
            return re.sub(r"[() ]", "", show(value))
        if name == "*":
            return "".join(f"{show(part)} (" for part in value) + ")" * len(value)
        if name == "~":
            return show_all(read(self.lines.pop(0))) if self.lines else "EOF"
        return self.send(value, bound) if name == ":" else show(value)

    def send(self, message, bound):
        arguments = []
        while str(len(arguments)) in bound:
            arguments.append(bound[str(len(arguments))])
        if arguments and show(message) in OPERATORS:
            value = reduce(OPERATORS[message], map(number, arguments))
            is_hexadecimal = re.fullmatch(r"#[0-9a-fA-F]+", show(arguments[0])) and value >= 0
            return f"#{value:x}" if is_hexadecimal else str(value)
        escapes = {"n": "\n", "t": "\t", "s": " "}
        self.printed += re.sub(r"\\(.?)", lambda found: escapes.get(found[1], ""), show_all(unwrap(message)))
        return ""


class Twin2026:
    """The 2026 dialect. Its tape is a list of lines, since a definition ends with its line."""

    def __init__(self):
        self.rules = []
        self.printed = ""
        self.steps = 0

    def read(self, text):
        stack = [[[]]]
        for token in re.findall(r"[()\n]|[^\s()]+", text):
            if token == "(":
                stack.append([[]])
            elif token == ")":
                stack[-2][-1].append(stack.pop()[0])
            elif token == "\n":
                stack[0] += [[]] if len(stack) == 1 else []
            elif re.fullmatch("[0-9]+", token):
                stack[-1][-1].append(reduce(lambda inner, _: [inner], range(int(token)), "0"))
            else:
                stack[-1][-1].append(token)
        return stack[0]

    def run(self, text, most):
        lines, goal = self.read(text), self.steps + most
        while self.steps < goal and any(map(self.step, lines)):
            self.steps += 1
            if len(show_all(lines)) > 1500:
                raise TooBig
        return show_all(item for line in lines for item in line)

    def step(self, items):
        for at, item in enumerate(items):
            if item == "<>":
                taken = items[at + 1 : at + 3]
                del items[at : at + 3]
                self.rules += [taken] if len(taken) == 2 else []
                return True
            if type(item) is list:
                for left, right in self.rules:
                    if self.fits(left, item, bound := {}):
                        self.print(bound.get("?:", ""))
                        items[at] = self.write(right, bound)
                        return True
                if self.step(item):
                    return True
        return False

    def fits(self, part, item, bound):
        if type(part) is str:
            return (bound.setdefault(part, item) if part[0] == "?" else part) == item
        is_as_long = type(item) is list and len(part) == len(item)
        return is_as_long and all(self.fits(*pair, bound) for pair in zip(part, item, strict=True))

    def write(self, item, bound):
        if type(item) is list:
            return [self.write(inner, bound) for inner in item]
        return deepcopy(bound.get(item, item))

    def print(self, item):
        if type(item) is list:
            self.printed += str(show(item).count("("))
        else:
            self.printed += re.sub(r"\\(.?)", lambda found: {"n": "\n", "t": "\t"}.get(found[1], " "), item)
