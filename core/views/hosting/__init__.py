"""What a host does to a question: news, a change of depth, edits, undo and settlement."""
