"""The plain data that the other folders share: items, cursors, patterns, rules and the two dialects."""
