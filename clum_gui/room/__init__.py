"""The host's side of a room. Only `model.py` and `invite_button.py` are imported before Invite is pressed."""
