"""Formulas, 2-SAT, and the reduction of Algorithm 1."""
