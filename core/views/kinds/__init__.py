"""What is particular to showing each kind of market. `registry.view_of` finds the one for a space."""
