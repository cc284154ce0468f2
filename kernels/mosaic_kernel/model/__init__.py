"""The plain data that the other folders share: tiles, mosaics and programs."""
