"""The 2-SAT page: Algorithm 1."""
