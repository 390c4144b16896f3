"""Giving a market news, and changing its depth."""
