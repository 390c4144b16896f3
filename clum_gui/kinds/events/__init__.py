"""Markets on events: a priced tile for each."""
