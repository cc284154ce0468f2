"""All that makes Modal fast without changing what it does. A first reader may skip this folder.

To find the next step: `index` and `matcher` try only the rules that can match. `repeated_registers`,
`equality` and `scanned_words` spare the search from starting again at the left end.

To take a step: `jit` has a rule that fires often turned into Python by the `compiler`. Words and trees reach
generated `code` as named constants, so it holds no text of a program.

`protocols` lists all that this folder needs from `runtime/`.
"""
