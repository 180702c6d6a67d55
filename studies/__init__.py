"""A file or a folder for each study, under the name of its function or command."""
