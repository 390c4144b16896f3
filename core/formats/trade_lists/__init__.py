"""Lists of trades: reading them, pricing them on a market, and exporting a market as one."""
