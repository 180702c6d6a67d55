"""The paper's model: each class's profit as a table, the closed form, and the MILP over the tables."""

# Named here too, where stored pickles look for it.
from ..profit_table import ProfitTable

__all__ = ["ProfitTable"]
