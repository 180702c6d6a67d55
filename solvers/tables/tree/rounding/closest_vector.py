"""Whole-number points near a target: LLL reduction (Lenstra, Lenstra and Lovász, 1982), then a beam of roundings.

A poor answer here costs only a poorer plan. So plain floats will do, and spare the package a compiled lattice library.
The reduction is from "Factoring polynomials with rational coefficients", Mathematische Annalen 261, 515-534.
"""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Floats, Ints
from ....backends.budget import Budget

_BEAM = 200
_MOST_PASSES = 400
_LOVASZ = 0.75


def near_points(basis: Floats, target: Floats, budget: Budget) -> Ints:
    """Whole vectors x, one in each row, for which `basis` @ x lies near the target."""
    change = _reducing_change(basis, budget)
    orthogonal, triangle = np.linalg.qr(basis @ change)
    size = len(triangle)
    # From the last coordinate to the first, each point of the beam is rounded both ways.
    points = np.zeros((1, size))
    remainders = (orthogonal.T @ target)[None, :]
    distances = np.zeros(1)
    for j in reversed(range(size)):
        exact = remainders[:, j, None] / triangle[j, j]
        whole = np.floor(exact) + np.array([0, 1])
        extended = (distances[:, None] + ((whole - exact) * triangle[j, j]) ** 2).ravel()
        nearest = np.argsort(extended, kind="stable")[:_BEAM]
        parents = nearest // 2
        points = points[parents]
        points[:, j] = whole.ravel()[nearest]
        remainders = remainders[parents] - points[:, j, None] * triangle[:, j]
        distances = extended[nearest]
    near: Ints = np.rint(np.clip(points @ change.T, -1e9, 1e9)).astype(np.int64)
    return near


def _reducing_change(basis: Floats, budget: Budget) -> Floats:
    """A whole-number change of basis that makes the columns short and nearly orthogonal."""
    _, triangle = np.linalg.qr(basis)
    change = np.eye(len(triangle))
    for number in budget.paced(range(_MOST_PASSES)):
        # Pairs of neighbouring columns do not affect each other, so all even pairs go at once, and then all odd.
        swaps = sum(_swap_neighbours(triangle, change, first) for first in (0, 1))
        if not swaps or number % 4 == 3:
            _shorten(triangle, change)
        if not swaps:
            break
    return change


def _swap_neighbours(triangle: Floats, change: Floats, first: int) -> int:
    """Swap each pair that fails the Lovász condition. Returns how many did."""
    left = np.arange(first, len(triangle) - 1, 2)
    multiples = np.rint(triangle[left, left + 1] / triangle[left, left])
    for matrix in (triangle, change):
        matrix[:, left + 1] -= multiples * matrix[:, left]

    right_lengths = np.hypot(triangle[left, left + 1], triangle[left + 1, left + 1])
    fails = right_lengths**2 < _LOVASZ * triangle[left, left] ** 2
    left = left[fails]
    right = left + 1
    for matrix in (triangle, change):
        matrix[:, left], matrix[:, right] = matrix[:, right], matrix[:, left]

    # A rotation of the pair's two rows makes the matrix triangular again.
    cosine = (triangle[left, left] / right_lengths[fails])[:, None]
    sine = (triangle[right, left] / right_lengths[fails])[:, None]
    upper = triangle[left]
    lower = triangle[right]
    triangle[left] = cosine * upper + sine * lower
    triangle[right] = cosine * lower - sine * upper
    return len(left)


def _shorten(triangle: Floats, change: Floats) -> None:
    """Take from each column the nearest whole multiples of those before it."""
    for j in reversed(range(len(triangle) - 1)):
        multiples = np.rint(triangle[j, j + 1 :] / triangle[j, j])
        triangle[: j + 1, j + 1 :] -= np.outer(triangle[: j + 1, j], multiples)
        change[:, j + 1 :] -= np.outer(change[:, j], multiples)
