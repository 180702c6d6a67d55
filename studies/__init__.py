"""Cross-check, encoding comparison, sweep, simulation and the paper's tables."""
