"""The search for a design point at a corner, as in a parallel system."""

import numpy as np

from relcalc._checks import Array
from relcalc.reliability.form_sorm.descent import FARTHEST, linearise, starting_point
from relcalc.reliability.problem import Problem

_CORNER = 0.01


def find_corner(
    problem: Problem, tolerance: float, max_iterations: int
) -> tuple[float, Array, int]:
    """Cutting planes for one problem: go to the nearest point beyond all the tangent planes.

    Returns β, α and the evaluations made.
    """
    from scipy.optimize import nnls  # Slow to import, and seldom needed.

    def tangent(point: Array) -> Array:
        """(a, b) such that a·u >= b beyond the tangent plane, with |a| = 1."""
        # Off the crease, where differences mix the faces.
        point = point + starting_point(count, 0) / 50
        g, gradient = linearise(problem, point)
        return side * np.append(-gradient, g - gradient @ point) / np.linalg.norm(gradient)

    count, side = len(problem.random), np.sign(problem.at_medians)
    u, iterations = starting_point(count, 0), 0
    planes, bases = np.empty((0, count + 1)), np.empty((0, count))
    while iterations < max_iterations and np.linalg.norm(u) < FARTHEST:
        plane = tangent(u)
        iterations += 1
        if len(planes) and abs(plane[:-1] @ u - plane[-1]) < tolerance:
            # Only planes that touch the surface close by show a corner: renew the others there.
            away = np.linalg.norm(bases - u, axis=1, keepdims=True)
            if (away < _CORNER).all():
                beta = side * np.linalg.norm(u)
                return beta, -u / beta, iterations * (count + 1)
            bases = u + (bases - u) * np.minimum(1.0, _CORNER / 2 / away)
            planes = np.array([tangent(base) for base in bases])
            iterations += len(bases)
        else:
            planes, bases = np.vstack([planes, plane]), np.vstack([bases, u])
        if not np.isfinite(planes).all():
            break
        # Least-distance programming as non-negative least squares (Lawson and Hanson).
        multipliers = nnls(planes.T, np.eye(1, count + 1, count)[0])[0]
        point = multipliers @ planes
        u = point[:-1] / (1 - point[-1])
        planes, bases = planes[multipliers > 0], bases[multipliers > 0]
    return np.nan, np.full(count, np.nan), iterations * (count + 1)
