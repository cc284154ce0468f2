"""morphene's benchmarks. `run.py` describes what this module defines."""

TRIVIAL = "a"
SMALL = "%prelude\n'hello'⿶⿳⿻☖⿲⿱"

# `f!` pops a value and runs the rule named `f(value)`.
CASES = '%prelude\n"⿶⿳"⿶,⇉⿵ "⿶(⿶⿱⿶)⿶⿳⿱⿷"⿶!⇉⿵'
INCREMENT = CASES + '"1,"⿶"i(0)"⇉⿵ "i!0,"⿶"i(1)"⇉⿵ "1,"⿶"i()"⇉⿵'


def loop(body, steps):
    return f'%steps {steps}\n⿵"{body}*⿷"⿶*⇉⿵*'


def keys(count):
    return [chr(0x20000 + number) for number in range(count)]


PROGRAMS = {
    "a million tail calls": ["%prelude", loop("", 4_000_000)],
    "a binary counter": [INCREMENT, loop("i!", 1_000_000)],
    "a cipher over 10,000 characters": [
        INCREMENT,
        f'%input "{"motley" * 1667}"\n"←,☖⿲i!⿰b,☗⿱⇇⿱*⿷"⿶*⇉⿵*',
    ],
    "a context made in every round": ["%prelude", loop("⿸a→b⿹⿶⿵", 1_000_000)],
}

SCALING = {
    "text": lambda n: ["%prelude", f"'{'many colours ' * 10_000 * n}'⿶⿳☖"],
    "rules": lambda n: "".join(f"{key}→x" for key in keys(2_000 * n)) + "".join(keys(2_000 * n)) * 3,
    "rounds of a loop": lambda n: ["%prelude", loop("x⿶⿳", 300_000 * n)],
}
