"""Dialogs. None blocks the event loop, and each shows a refusal beside the field at fault."""
