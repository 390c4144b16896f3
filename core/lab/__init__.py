"""Experiments: the same traders, with the same signals, against each maker. Start at `trials.py`."""

USUAL_MAKERS = ("clum", "power:5", "lmsr")
