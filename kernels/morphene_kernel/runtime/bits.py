"""A character as bits on a stack, lowest on top, and back."""

from collections.abc import Sequence

from ipymotley.errors import ProgramError
from morphene_kernel.model.values import Value

MAX_BITS = 32


def bits_of(character: str) -> list[str]:
    """The bits of a character's UTF-8 bytes, highest first."""
    return list("".join(f"{byte:08b}" for byte in character.encode()))


def character_of(stack: Sequence[Value]) -> str:
    """The character that the top 32 values spell, as UTF-8 or else as a code point."""
    number = int("0" + "".join("0" if bit == "0" else "1" for bit in stack[-MAX_BITS:]), 2)
    data = number.to_bytes((number.bit_length() + 7) // 8)
    text = data.decode(errors="ignore")
    if len(text) == 1 and text.encode() == data:
        return text
    if number > 0x10FFFF or 0xD800 <= number <= 0xDFFF:
        raise ProgramError(
            f"`☗` found the bits of 0x{number:X} on the second stack; "
            "expected the UTF-8 bytes or the code point of a character"
        )
    return chr(number)
