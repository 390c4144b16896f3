"""QObjects that own the engine. Panels call their slots, and they answer with signals that carry frozen states."""
