"""Markov algorithms: a whole language for Motley, small enough to copy as the start of another."""
