"""The views of a market on a range: its `KindView`, its picture, and the sheets behind that."""
