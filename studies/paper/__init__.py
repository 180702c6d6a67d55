"""The paper's tables and curves, recomputed beside the published figures."""
