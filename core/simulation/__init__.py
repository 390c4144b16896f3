"""Simulated traders, and experiments with them. Start at `turn.py`, which is all that a trader sees."""
