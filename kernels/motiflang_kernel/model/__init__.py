"""The plain data that the other folders share: rows, instructions, programs and a machine's state."""
