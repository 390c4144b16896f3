"""Plots and drawings, and the parts that they share."""
