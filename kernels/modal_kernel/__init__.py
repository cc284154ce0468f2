"""Modal, a language of tree rewriting, with its Thuesday devices."""
