"""motif's limits, as `%limit` lists them."""

from ipymotley.settings import Limit

LIMITS = (
    Limit("buckets", 1_000_000, "buckets"),
    Limit("values", 2_000_000, "values in all the buckets"),
    Limit("source", 1_000_000, "characters in a pattern"),
    Limit("text", 50_000_000, "characters in the buckets' JSON"),
    Limit("notes", 100_000, "notes in a sound or a MIDI file"),
    Limit("live", 2_000, "notes in a bar of a live loop"),
    Limit("lookup", 100_000, "keys in the lookup"),
)
