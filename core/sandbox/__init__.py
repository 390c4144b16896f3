"""Orders, accounts and events: what happens to a market of any kind."""
