"""The plain data that the other folders share: patterns, and the values in them."""
