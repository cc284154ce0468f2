"""Help while a cell is typed: completion, inspection and highlighting."""
