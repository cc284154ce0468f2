"""The machine, and what it makes of a pattern: buckets, sound and MIDI."""
