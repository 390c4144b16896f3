"""Markets on names: a priced list."""
