"""Compiles sections to Python functions. A first reader may skip this folder."""
