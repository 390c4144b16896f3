"""The views of a market on events: its `KindView`, each event's price, and the total."""
