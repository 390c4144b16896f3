"""The `clum` command."""
