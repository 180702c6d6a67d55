"""A teacher's or a student's commands."""
