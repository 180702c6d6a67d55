"""Everything that turns a file or a data frame into the data of an instance or a plan."""
