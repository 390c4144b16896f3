"""A file for each kind of entry. `core.ledger.entry` says what each must do."""
