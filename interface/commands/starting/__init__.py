"""The commands that set up an instance."""
