"""The pages of the window: each lays out panels and does nothing else."""
