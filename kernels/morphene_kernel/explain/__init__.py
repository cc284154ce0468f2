"""Tells what a program does and what may be wrong with it: steps, hints and differences."""
