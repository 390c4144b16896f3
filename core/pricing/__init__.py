"""The market maker: written once, against the seam in `book.py`."""
