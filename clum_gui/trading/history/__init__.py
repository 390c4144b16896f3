"""The market's past: the timeline, the list of trades and the chart of a price."""
