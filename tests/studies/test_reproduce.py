"""The figures that the paper prints, and those that its equations give by a unit-by-unit sum."""

import numpy as np
import oracle
import pytest

import remanopt

BETAS = (0.0005, 0.001, 0.002, 0.003)


def best_quantity(price, rate, beta):
    """Equation (5), for one of three equal classes at λ = 600."""
    j = np.arange(1, 33_334)
    ends = 16 * (np.ceil(j / (8 * rate - 1)) - 1) + j / rate + 1 / 200
    return int((price * np.exp(-beta * ends) > 250).sum())


@pytest.mark.parametrize("scenario", range(1, 6))
def test_at_default_settings_the_milp_gives_every_cell_of_tables_6_to_10(scenario):
    for beta in BETAS:
        instance = remanopt.load(f"scenario{scenario}", {"deterioration_rate": beta})
        expected = {c.name: best_quantity(c.price, c.rate, beta) for c in instance.classes}
        assert remanopt.solve(instance).quantities == remanopt.solve(instance, "greedy").quantities == expected


def test_table_1_by_the_sum():
    data = remanopt.load("table1").to_dict()
    assert sum(oracle.revenues(data, i)[-1] for i in range(4)) == pytest.approx(4_129_022, abs=1)


@pytest.mark.slow
def test_reproduce(cli, folder):
    found = cli("reproduce --json --replications 3 --output out").json
    assert [round(row["computed"]) for row in found["table1"]] == [4_448_351, 4_129_023, 4_139_988]
    assert [row["computed"] for row in found["printers"]] == [250, 0, 250, 133, 250, 138, 250, 250, 210, 500, 315, 210]
    cells = found["tables6to10"]
    assert len(cells) == 60
    for cell in cells:
        c = next(c for c in remanopt.load(f"scenario{cell['scenario']}").classes if c.name == cell["class"])
        assert cell["greedy"] == cell["milp"] == best_quantity(c.price, c.rate, cell["beta"])
    *small, worst = sorted(cell["part_lost"] for cell in cells)
    assert max(small) < 0.0002
    assert worst == pytest.approx(0.032, abs=1e-4)
    assert sorted(path.name for path in folder.glob("out/*.png")) == [f"fig{n:02}.png" for n in range(3, 16)]
