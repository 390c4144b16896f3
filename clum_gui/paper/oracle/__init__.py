"""The Oracle page: Algorithm 4, or the elimination that takes its place on events."""
