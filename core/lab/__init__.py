"""Experiments: the same traders, with the same signals, against each maker. Start at `trials.py`."""
