"""Simulated traders, and experiments with them. Start at `turn.py`, which is all that a trader sees."""

USUAL_INFORMED, USUAL_NOISE_TRADERS = 6, 2
