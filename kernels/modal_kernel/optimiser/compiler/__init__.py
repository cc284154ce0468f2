"""Turns one rule into a Python function. Start at `firing`, which shows an example.

`right_sides` gives the `values` that the rule writes. `lookahead` finds the `candidates` for the step after
that, from the `matches` that remain after `fitting` each shape of left side over those values. Rules that are
`unused` are tested only roughly. `next_step` writes the candidates out, and does `sums` on the way. `context`
is what the generated code can call.
"""
