"""The Python for each instruction that works on values. Jumps and calls are in `compiler`."""

from dataclasses import replace

from motiflang_kernel.model.arithmetic import LOWEST
from motiflang_kernel.optimiser.code_writer import SMALL, CodeWriter, Value

EXACT = 2**53  # a double holds every whole number up to this one
COMPARISONS = {"greater": ">", "less": "<", "equal": "=="}


def write_operation(writer: CodeWriter, name: str, argument: int) -> None:
    """Apply one instruction to the symbolic stack, which already holds the values that it takes."""
    values = writer.values
    match name:
        case "push":
            values.append(Value.constant(argument))
        case "pop":
            values.pop()
        case "dup":
            writer.wrap_value(-1)
            values.append(writer.to_variable(-1))
        case "swap":
            values[-2:] = values[-1], values[-2]
        case "load":
            writer.assign(1, f"memory[{_index(writer)}]")
        case "store":
            writer.wrap_value(-2)
            writer.guard(f"memory[{_index(writer)}] = {values[-2].text}")
            del values[-2:]
        case "printsym":
            writer.guard(f"show(symbols[{_index(writer)}])")
            values.pop()
        case "printint":
            writer.wrap_value(-1)
            writer.line(f"show(str({values.pop().text}))")
        case "printchar":
            writer.line(f"show(chr({values.pop().text} & 255))")
        case "add":
            x, y = values[-2:]
            writer.defer(2, f"({x.text} + {y.text})", x.low + y.low, x.high + y.high)
        case "sub":
            x, y = values[-2:]
            writer.defer(2, f"({x.text} - {y.text})", x.low - y.high, x.high - y.low)
        case "not":
            writer.defer_test(1, f"not ({writer.wrap_value(-1).condition})")
        case "and" | "or":
            writer.defer_test(
                2, f"({writer.wrap_value(-2).condition}) {name} ({writer.wrap_value(-1).condition})"
            )
        case "greater" | "less" | "equal":
            _compare(writer, name, writer.wrap_value(-2), writer.wrap_value(-1))
        case "mul":
            _multiply(writer, writer.wrap_value(-2), writer.wrap_value(-1))
        case "div" | "mod":
            _divide(writer, name, writer.wrap_value(-2), writer.wrap_value(-1))
        case "pow":
            writer.assign(2, f"power({writer.wrap_value(-2).text}, {writer.wrap_value(-1).text})")


def _compare(writer: CodeWriter, name: str, x: Value, y: Value) -> None:
    writer.defer_test(2, f"{x.text} {COMPARISONS[name]} {y.text}")
    low = max(x.low, y.low) if name == "less" else x.low
    high = min(x.high, y.high) if name == "greater" else x.high
    if low < high and writer.values[-1].test:  # once that is worked out, the variables of x may change
        writer.values[-1] = replace(writer.values[-1], otherwise=replace(x, low=low, high=high))


def _multiply(writer: CodeWriter, x: Value, y: Value) -> None:
    ends = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
    if max(map(abs, ends)) <= EXACT:
        writer.defer(2, f"({x.text} * {y.text})", min(ends), max(ends))
    else:
        name = writer.assign(2, f"{x.text} * {y.text}")
        writer.line(f"if {name} > {SMALL} or {name} < -{SMALL}: {name} = rounded({name})")


def _divide(writer: CodeWriter, name: str, x: Value, y: Value) -> None:
    if name == "div" and y.low == y.high > 0:
        writer.defer(2, f"({x.text} // {y.text})", x.low // y.low, x.high // y.low)
    elif name == "div":
        writer.assign(2, f"{x.text} // {y.text}", LOWEST, -LOWEST)
    else:
        most, a, b = max(y.high, -y.low, 1) - 1, writer.to_variable(-2).text, writer.to_variable(-1).text
        usual = f"{a} >= 0" + ("" if y.low > 0 else f" and {b} > 0")
        writer.assign(2, f"{a} % {b} if {usual} else remainder({a}, {b})", -most if x.low < 0 else 0, most)


def _index(writer: CodeWriter) -> str:
    """The top value, to index a list with. Python itself refuses one that is too large."""
    if writer.values[-1].low < 0:
        writer.guard(f"if {writer.to_variable(-1).text} < 0: raise Deoptimise")
    return writer.values[-1].text
