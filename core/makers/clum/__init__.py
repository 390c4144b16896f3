"""The paper's maker, which keeps its expected log wealth constant."""
