"""The vertices of a small Pyomo model's LP relaxation, by trying every basis. It uses no code of the package."""

import itertools

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.linalg import null_space
from scipy.optimize import linprog


def vertices(model):
    """Loads each vertex into the model's variables in turn, and yields those variables."""
    variables, equalities, inequalities = _rows(model)
    # Within the equalities, x = origin + directions @ t.
    origin = np.linalg.lstsq(equalities[:, :-1], equalities[:, -1])[0]
    directions = null_space(equalities[:, :-1])
    sides = inequalities[:, :-1] @ directions
    limits = inequalities[:, -1] - inequalities[:, :-1] @ origin
    points = _corners(*_without_redundant_rows(sides, limits)) if directions.size else np.zeros((1, 0))
    for vertex in np.unique(np.round(origin + points @ directions.T, 7), axis=0):
        for variable, value in zip(variables, vertex.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        yield variables


def _rows(model):
    """The variables; the rows a·x = b; and the rows a·x ≤ b. The last number of a row is its b."""
    ranges = [row.to_bounded_expression(True) for row in model.component_data_objects(pyo.Constraint)]
    used = {id(v): v for _, body, _ in ranges for v in generate_standard_repn(body).linear_vars}
    ranges += [(variable.lb, variable, variable.ub) for variable in used.values()]
    equalities = [np.zeros(len(used) + 1)]
    inequalities = []
    for lower, body, upper in ranges:
        terms = generate_standard_repn(body)
        coefficients = dict(zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True))
        a = [coefficients.get(key, 0.0) for key in used]
        if lower == upper and lower is not None:
            equalities.append([*a, upper - terms.constant])
            continue
        if upper is not None:
            inequalities.append(np.array([*a, upper - terms.constant]))
        if lower is not None:
            inequalities.append(-np.array([*a, lower - terms.constant]))
    return list(used.values()), np.array(equalities), np.array(inequalities)


def _without_redundant_rows(sides, limits):
    """They change no vertex, and would multiply the bases to try."""
    kept = np.abs(sides).max(axis=1) > 1e-9
    for row in np.flatnonzero(kept)[::-1]:
        kept[row] = False
        farthest = linprog(-sides[row], sides[kept], limits[kept], bounds=(None, None))
        kept[row] = farthest.status != 0 or -farthest.fun > limits[row] + 1e-9
    return sides[kept], limits[kept]


def _corners(sides, limits):
    bases = np.array(list(itertools.combinations(range(len(sides)), sides.shape[1])))
    bases = bases[np.linalg.svd(sides[bases], compute_uv=False)[:, -1] > 1e-8]
    points = np.linalg.solve(sides[bases], limits[bases][..., None])[..., 0]
    return points[(points @ sides.T <= limits + 1e-7).all(axis=1)]
