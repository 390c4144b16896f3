"""A question in plain words, for people who have not read the paper."""
