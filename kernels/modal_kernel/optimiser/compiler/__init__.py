"""Turns one rule into a Python function. Start at `firing`, which shows an example.

`right_sides` gives the `values` that the rule writes. `lookahead` finds the `candidates` for the next step,
by `fitting` each shape of left side over those values. `context` is what the generated code can call.
"""
