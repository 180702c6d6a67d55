"""From an instance to a verified plan.

The files here hold what both models share. `tables/` and `schedules/` hold one model's methods each, behind
`model.Model`, and `choice` gives an instance its own. `backends/` talks to the solvers.
"""
