"""The order ticket: its model, its panel and its fields for a forecast."""
