"""Turns a pattern's text into a `Pattern`, or into an error with advice."""
