"""Opens a real market from its venue's files. Start at `record.py`, which is what each venue's reader gives."""
