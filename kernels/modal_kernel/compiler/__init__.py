"""All of Modal's generated Python comes from here.

`matcher` makes the function that matches one shape of left side. `firing` makes the function that takes
a hot rule's step, from the `values` that it writes and the `lookahead` for what can match next, which
is found by `fitting` each shape over them. `sequels` carry what is known along a chain of arithmetic.
Words and trees reach that code as named constants: no text of a program is ever part of it.
"""
