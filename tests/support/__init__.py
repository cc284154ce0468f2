"""Drivers that the tests share: a session, a kernel process and a notebook in a browser."""
