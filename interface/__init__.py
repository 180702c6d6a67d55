"""The command line, terminal tables, plots and reports."""
