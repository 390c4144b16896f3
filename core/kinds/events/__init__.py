"""Boolean markets: n events, 2^n outcomes, and any formula as a security."""
