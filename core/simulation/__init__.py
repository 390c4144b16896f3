"""Simulated traders, bots, and a round of Play. Start at `turn.py`, which is all that a trader sees."""

USUAL_INFORMED, USUAL_NOISE_TRADERS = 6, 2
MAX_TRADERS = 200
