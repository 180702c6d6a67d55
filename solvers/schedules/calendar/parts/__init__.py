"""A head start where rules decide by period, as those of items do: HiGHS solves parts of the one Pyomo model."""
