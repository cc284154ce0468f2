"""Generates the function that matches every rule of one shape.

The shape of `add (s ?x) ?y` gives:

    def match(left, right, up):
        if right is None: return
        i0, right = right
        if type(i0) is tuple: return
        if right is None: return
        i1, right = right
        if type(i1) is not tuple or len(i1) != 2: return
        (i2, i3,) = i1
        if type(i2) is tuple: return
        if type(i3) is Lambda: return
        if right is None: return
        i4, right = right
        if type(i4) is Lambda: return
        members = table.get((i0, i2,))
        if members:
            return (members[0], left, right, up, i3, i4,)
"""

from collections.abc import Mapping
from functools import partial
from itertools import count, islice
from typing import Any

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import EMPTY, Item, Lambda, Word
from modal_kernel.model.patterns import Shape, after_prefix
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.protocols import Matcher, Same

MAX_GENERATED_PARTS = 2_000  # Python's compiler needs 10 kB for each, and a shared tree can make millions


def table_key(words: tuple[Word, ...]) -> object:
    """The key under which a matcher looks up the rules that have these words."""
    return words[0] if len(words) == 1 else words


def build_matcher(shape: Shape, table: Mapping[Any, Any], same: Same) -> Matcher:
    """The table has a list of rules, oldest first, for each `table_key`. It may change later."""
    if len(shape) > MAX_GENERATED_PARTS:
        return partial(_match_by_walking, shape, table, same)
    code = Code("match(left, right, up)", table=table, same=same)
    fresh = (f"i{number}" for number in count())
    unchecked: list[str] = []  # the items that the coming parts describe, next one last
    words: list[str] = []
    bound: list[str] = []
    equal = ["members"]
    for part in shape[1:]:
        if not unchecked:
            unchecked.append(next(fresh))
            code.add("if right is None: return", f"{unchecked[0]}, right = right")
        item = unchecked.pop()
        if part.kind == "word":
            code.add(f"if type({item}) is tuple: return")
            words.append(item)
        elif part.kind == "lambda":
            code.add(f"if type({item}) is not Lambda: return", f"{item} = {item}.body")
            unchecked.append(item)
        elif part.constant:
            equal.append(f"same({item}, {code.constant(part.constant.tree)})")
        elif part.may_be_empty:
            code.add(f"if type({item}) is not tuple or len({item}) > 1: return")
            code.add(f"{item} = {item}[0] if {item} else EMPTY")
            unchecked.append(item)
        elif part.kind == "tree":
            inner = [next(fresh) for _ in range(part.number)]
            code.add(f"if type({item}) is not tuple or len({item}) != {part.number}: return")
            code.add(f"{listed(inner)} = {item}")
            unchecked += reversed(inner)
        else:
            if part.prefix:
                code.add(f"if not ({code.prefix_test(part.prefix, item, item)}): return")
            else:
                code.add(f"if type({item}) is {'not tuple' if part.needs_tree else 'Lambda'}: return")
            if part.number < len(bound):
                equal.append(f"same({bound[part.number]}, {item})")
            else:
                bound.append(item)
    code.add(f"members = table.get({words[0] if len(words) == 1 else listed(words)})")
    code.add(f"if {' and '.join(equal)}:", f"    return {listed(['members[0], left, right, up', *bound])}")
    return code.function()


def _match_by_walking(
    shape: Shape, table: Mapping[Any, Any], same: Same, left: Chain, right: Chain, up: Chain
) -> Any:
    """What the generated function would do, without generating it."""
    unchecked: list[Item] = []
    words: list[Word] = []
    bound: list[Item] = []
    to_compare: list[tuple[Item, Item]] = []
    for part in islice(shape, 1, None):
        if unchecked:
            item = unchecked.pop()
        elif right is None:
            return None
        else:
            item, right = right
        is_tree = type(item) is tuple
        if part.kind == "word" and not is_tree:
            words.append(item)
        elif part.kind == "lambda" and type(item) is Lambda:
            unchecked.append(item.body)
        elif part.constant:
            to_compare.append((item, part.constant.tree))
        elif part.may_be_empty and is_tree and not item:
            unchecked.append(EMPTY)
        elif part.kind == "tree" and is_tree and len(item) == part.number:
            unchecked += reversed(item)
        elif part.kind == "register" and (is_tree or not part.needs_tree):
            if (value := after_prefix(part.prefix, item)) is None:
                return None
            if part.number < len(bound):
                to_compare.append((bound[part.number], value))
            else:
                bound.append(value)
        else:
            return None
    members = table.get(table_key(tuple(words)))
    if members and all(same(*pair) for pair in to_compare):
        return members[0], left, right, up, *bound
    return None
