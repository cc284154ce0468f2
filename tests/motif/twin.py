"""motif as its definition reads: by recursion, with every bucket built."""

import json
import math
import re


def buckets(text, names=None):
    """The buckets of a well-formed pattern. `names` gives the buckets of each name."""
    tokens = re.findall(r"(\s*)([][,~]|\*\d+|[\w.+-]+)", text)
    return _pattern([*tokens, ("", "]")], names or {})


def _pattern(tokens, names):
    layers = [_layer(tokens, names)]
    while tokens.pop(0)[1] == ",":
        layers.append(_layer(tokens, names))
    return [
        [value for bucket in column for value in bucket] for column in zip(*_stretched(layers), strict=True)
    ]


def _layer(tokens, names):
    groups, in_run = [], False
    while tokens[0][1] not in ("]", ","):
        space, word = tokens.pop(0)
        is_segment = word != "[" and word not in names
        if word == "[":
            item = _pattern(tokens, names)
        else:
            item = names[word] if word in names else [[]] if word == "~" else [[_primitive(word)]]
        if tokens[0][1].startswith("*"):
            item, is_segment = item * int(tokens.pop(0)[1][1:]), True
        if in_run and is_segment and space:
            groups[-1] = groups[-1] + item
        else:
            groups.append(item)
        in_run = is_segment
    return [bucket for group in _stretched(groups) for bucket in group]


def _stretched(rows):
    rows = [row for row in rows if row]
    length = math.lcm(*map(len, rows))
    return [[each for bucket in row for each in [bucket] + [[]] * (length // len(row) - 1)] for row in rows]


def _primitive(word):
    try:
        return json.loads(word)
    except ValueError:
        return word
