import remanopt


def test_the_last_line_has_the_last_bound():
    # Three hours make the two of A for 20, and one of B for 4.
    classes = [
        {"name": "A", "count": 2, "revenue_table": [0, 10, 20], "uses": {"hours": 1}},
        {"name": "B", "count": 2, "revenue_table": [0, 4, 8], "uses": {"hours": 1}},
    ]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "hours", "capacity": 3}])
    lines = []
    remanopt.solve(instance, gap=0, progress=lines.append)
    assert lines[-1] == "Finished with the bound 24.00; best 24.00, gap 0.0e+00"

    remanopt.solve(instance.replace({"min_recovery_rate": 1}), progress=lines.append)
    assert lines[-1] == "Finished"
