"""Trading in a market of any kind. Each model sits beside the panel that shows it."""
