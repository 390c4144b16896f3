"""The views of a tournament: its `KindView`, the picture of its draw, and a bracket that is being filled in."""
