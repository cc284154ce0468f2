"""From text to items, and back from a rule to the place where it was written."""
