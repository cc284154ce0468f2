"""Runs cells, and keeps the state between them: the history for `%undo`, and the notebook's page."""
