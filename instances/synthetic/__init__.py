"""Small synthetic instances: drawn from a seed, or cut down from another."""
