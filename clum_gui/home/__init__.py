"""The Questions page: a card for each saved market, and the folder in which new ones are kept."""
