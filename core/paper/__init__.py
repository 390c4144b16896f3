"""The paper's algorithms that are shown at work, and never set a price: Algorithms 1 to 3, and WISH."""
