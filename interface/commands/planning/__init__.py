"""A planner's commands."""
