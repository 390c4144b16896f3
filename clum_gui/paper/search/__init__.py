"""Algorithms 2 and 3: the search for C(q)."""
