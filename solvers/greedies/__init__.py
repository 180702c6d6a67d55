"""The greedies, which choose quantities for both models. The paper's own is paper.py."""
