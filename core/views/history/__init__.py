"""A market's past, as rows and as lines over time."""
