"""The methods for the paper's model, in which each class has a profit table."""
