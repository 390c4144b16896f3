"""Range markets: the axis, its notation, and the interval tree of Algorithm 4."""
