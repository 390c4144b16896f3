"""One file for each panel. A panel knows its models and no other panel."""
