"""Markets on a knockout tournament: the draw, on which a click trades, supposes, picks or gives a result."""
