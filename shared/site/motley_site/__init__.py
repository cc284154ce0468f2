"""Builds the static site. `README.md`, one folder up, gives the reading order."""
