"""Motif Lang: a stack machine whose instructions are pairs of patterned rows."""
