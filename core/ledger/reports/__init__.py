"""What is read from a state: its report, and what its positions and traders are worth."""
