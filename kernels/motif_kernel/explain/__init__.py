"""Helps a reader to understand a pattern: its table, hints, and how a wrong answer differs."""
