"""Problem in, Pyomo model out.

The files here hold what both models share. `tables/` and `schedules/` hold one model each, behind `base.Formulation`,
and `choice` gives an instance its own.
"""
