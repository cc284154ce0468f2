"""The machine: its state, its commands, its limits and its text form."""
