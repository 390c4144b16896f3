"""What a trade costs, on the maker's curve and among the resting orders. Start at `quotes.py`."""
