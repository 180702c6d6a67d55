"""From an instance to a verified plan.

Start at solve/. `tables/` and `schedules/` hold one model's methods each, behind `model.Model`. All else serves both.
"""
