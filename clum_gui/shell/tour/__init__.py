"""The guided tour of the paper: its bar, its stops and its slides."""
