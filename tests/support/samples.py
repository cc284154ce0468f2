"""The same few programs in each language, for the tests of what all the kernels share."""

from dataclasses import dataclass

HELLO = "hello, world"


@dataclass(frozen=True)
class Samples:
    program: str  # takes a few steps, and prints nothing
    result: str
    unclosed: str  # in a console, an entry that needs another line
    hello: str = ""  # prints HELLO
    endless: str = ""
    echo: str = ""  # reads input, and given "k" prints it


def assembly(instructions):
    """A Motif Lang cell of one section, from instructions between commas."""
    return "%asm\nsection 0\n" + instructions.replace(", ", "\n")


# `O` prints eight tiles' symbols as the bits of a byte, which is the only way to print a space.
_MOSAIC_HELLO = "\n".join(
    " ".join(f"{chr(65 + n)}{bit}" for bit in f"{ord(c):08b}") for n, c in enumerate(HELLO)
)

SAMPLES = {
    "modal": Samples(
        program="<> (add (s ?x) ?y) (add ?x (s ?y))\n<> (add 0 ?y) ?y\nadd (s (s (s 0))) (s 0)",
        result="(s (s (s (s 0))))",
        unclosed="a (b",
        hello="?(?: ?:) (hello, world)",
        endless="<> ping pong <> pong ping ping",
        echo="<> (heard ?:) ?: <> (listen ?~) (heard ?~) listen now",
    ),
    "mosaic": Samples(
        program="a1 b. b. b. b. b.\n\n[\n  a1 b.  c0 a1\n]",
        result="c0 c0 c0 c0 c0 a1",
        unclosed="[",
        hello=_MOSAIC_HELLO + "".join(f"\n\nO {chr(65 + n)}_" for n in range(len(HELLO))),
        endless="a0\n\n[\n  a0  a0\n]",
        echo="a.\n\ni a_\n\no a_",
    ),
    "morphene": Samples(
        program="a⿶b⿶⿳c",
        result='$input    "c"\n$collect  empty\n▸ first   "ab"\nsecond    empty\nrunning   root',
        unclosed="⿸",
        hello="".join(f"{c}⇇" for c in HELLO),
        endless="⿸∙→∪'→⿴⿹⿶'⇉⿵'*⿷'⿶*⇉⿵*",
        echo="←⇇",
    ),
    "motiflang": Samples(
        program=assembly("push 2, push 3, add, dup, mul, push 1"),
        result="stack: 25 1",
        unclosed=assembly("startblock"),
        hello=assembly(", ".join(f"push {ord(c)}, printchar" for c in HELLO)),
        endless=assembly("startblock, back 0, endblock"),
    ),
    "motif": Samples(program="bd sn, hh", result='[["bd", "hh"], ["sn"]]', unclosed="[bd sn"),
}
STEPPING = [name for name, samples in SAMPLES.items() if samples.endless]
READING = [name for name, samples in SAMPLES.items() if samples.echo]
