"""The machine that runs a program, with its interpreter and its limits."""
