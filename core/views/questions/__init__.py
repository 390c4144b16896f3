"""Asking a question, and listing it as a card."""
