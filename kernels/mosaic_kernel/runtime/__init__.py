"""The machine that runs programs, and its limits."""
