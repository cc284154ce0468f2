"""The machine: its state, the search for the next step, and what each step does."""
