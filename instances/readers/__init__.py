"""What we want from a file or a data frame: an instance, a plan or a price history. sheets/ does the reading."""
