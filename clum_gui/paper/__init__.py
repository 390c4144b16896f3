"""The pages and panels that show the paper's algorithms at work."""
