"""Simulated traders and rounds of Play, which run on a copy of the user's market."""
