"""Simulated traders."""
