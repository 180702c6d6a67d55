"""The solver adapter, the MILP search, the greedy, enumeration, the plan verifier and Result."""
