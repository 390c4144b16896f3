"""Named markets. The names are places in a line, so the interval tree is their book too.

On an open list, Other is every place past the last name. A new name takes the first of those places, so the book does
not change, and whoever held Other holds the new name as well.
"""
