"""The kinds of market. Each folder has one kind's outcomes, notation and book."""
