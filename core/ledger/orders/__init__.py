"""What a trader can ask for, whether they can afford it, and how it is put on the books."""
