"""The code for a sum that is worked out without the device: two numbers of modest length, and an operator."""

from modal_kernel.model.arithmetic import DIVIDING, OPERATORS, digits_written, number
from modal_kernel.model.items import SMALL
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.values import KnownWord, Value, constant
from modal_kernel.optimiser.protocols import Rewrite

MAX_CONSTANT_DIGITS = 15


def sum_test(answer: str, a: Value, b: Value, sign: Value, code: Code) -> str:
    """A test that passes if a sum is an easy one, and then leaves its answer in the variable of this name.

    If the sign is not known, its function has to be in the variable `operate`.
    """
    otherwise = f"({answer} := quick_answer({sign.code}, {a.code}, {b.code})) is not None"
    if isinstance(b, KnownWord) and digits_written(b.word) <= MAX_CONSTANT_DIGITS:
        b = constant(number(b.word), code)
    if any(isinstance(value, KnownWord) and type(value.word) is not int for value in (a, b)):
        return otherwise
    tests = [f"type({value.code}) is int" for value in (a, b) if not isinstance(value, KnownWord)]
    if isinstance(sign, KnownWord):
        operate, divisor_tests = code.constant(OPERATORS[str(sign.word)]), [b.code] * (sign.word in DIVIDING)
    else:
        operate, divisor_tests = "operate", [f"({b.code} or {sign.code} not in {code.constant(DIVIDING)})"]
    is_small = f"{-SMALL} < ({answer} := {operate}({a.code}, {b.code})) < {SMALL}"
    return f"({' and '.join([*tests, *divisor_tests, is_small])} or {otherwise})"


def is_number(value: Value) -> bool:
    """Whether a value is written out in the rule, as a number."""
    return isinstance(value, KnownWord) and digits_written(value.word) > 0


def is_arithmetic(action: Rewrite, context: Context) -> bool:
    """Whether a rule can send two numbers to a device, with no need to count a modest answer's digits."""
    sends = ":" in action.names and ":" in context.dialect.special_registers
    return sends and len(action.arguments) == 2 and context.devices.allows_quick_answers
