"""What happens to a market of any kind: orders, entries, accounts and settlement."""
