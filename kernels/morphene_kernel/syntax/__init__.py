"""How text is read. morphene has no grammar, so this is little more than the prelude."""
