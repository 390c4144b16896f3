"""The WISH page."""
