"""The limits on a run, and the sizes that count towards the one on memory."""

from ipymotley.settings import Limit, step_limit

LIMITS = (
    step_limit(20_000_000),
    Limit("depth", 15_000_000, "contexts running, chosen or open"),
    Limit("stack", 5_000_000, "values on a stack or in a register"),
    Limit("text", 5_000_000, "characters in a text"),
    Limit("memory", 250_000_000, "bytes in the machine"),
)

# In bytes, roughly.
SLOT = 8  # a place in a list
OBJECT = 80  # a text or a structure, before what is in it
CONTEXT = 240  # with its second stack
RULE = 1400  # with its path of the trie
