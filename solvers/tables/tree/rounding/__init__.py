"""From a leaf's LP solution to whole quantities: by local search, by a lattice, or by combining moves."""
