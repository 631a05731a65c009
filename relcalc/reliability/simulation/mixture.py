"""The sampling density of importance sampling: a mixture of normals in standard space."""

from typing import NamedTuple

import numpy as np
from scipy import special

from relcalc._checks import Array

_DEFENSIVE_SHARE = 0.2


class Mixture(NamedTuple):
    """Round normal densities with `centres`, (components, variables), `spreads` and `shares`."""

    centres: Array
    spreads: Array
    shares: Array

    @classmethod
    def around(cls, points: Array) -> "Mixture":
        """A unit normal density on each point, with shares that mostly follow Φ(-|u|)."""
        points = np.atleast_2d(points)
        chances = special.softmax(special.log_ndtr(-np.linalg.norm(points, axis=1)))
        shares = 0.7 * chances + 0.3 / len(points)
        return cls(points, np.ones(len(points)), shares / shares.sum())

    @classmethod
    def covering(cls, failures: Array, design_points: Array) -> "Mixture":
        """Unit densities on design points and on clusters of `failures`, (variables, points).

        The first component is defensive: it stays at the origin and reaches as far as the
        failures in every direction, so a way to fail that was overlooked still gets samples.
        """
        count = len(failures)
        clusters = _cluster_centres(failures, most=int(np.clip(400 // count, 4, 32)))
        centres = np.vstack([np.zeros(count), design_points, clusters])
        spreads = np.ones(len(centres))
        spreads[0] = np.sqrt(np.mean(failures**2))
        return cls(centres, spreads, _shares(np.ones(len(centres))))

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Random points, (variables, size)."""
        counts = rng.multinomial(size, self.shares)
        u = rng.standard_normal((self.centres.shape[1], size)) * np.repeat(self.spreads, counts)
        return u + np.repeat(self.centres.T, counts, axis=1)

    def weigh(self, u: Array) -> tuple[Array, Array]:
        """Each point's weight φ(u) / density, and each component's part of the density there."""
        squares = (u * u).sum(axis=0)
        # einsum, unlike a matrix product, rounds alike whatever threads the library uses.
        distances = squares - 2 * np.einsum("kv,vn->kn", self.centres, u)
        distances += (self.centres**2).sum(axis=1, keepdims=True)
        heights = np.log(self.shares) - len(u) * np.log(self.spreads)
        exponents = heights[:, None] - distances / (2 * self.spreads[:, None] ** 2)
        largest = exponents.max(axis=0)
        parts = np.exp(exponents - largest)
        total = parts.sum(axis=0)
        return np.exp(-squares / 2 - largest) / total, parts / total

    def refit(self, u: Array, weights: Array) -> "Mixture":
        """Move towards the weighted points by a step of expectation-maximisation."""
        parts = self.weigh(u)[1] * (weights / weights.max()) + 1e-100
        mass = parts.sum(axis=1)
        means = np.einsum("kn,vn->kv", parts, u) / mass[:, None]
        # A mean of few points in many dimensions is mostly noise, so trust it only in part.
        effective = mass**2 / (parts * parts).sum(axis=1)
        trust = effective / (effective + len(u))
        trust[0] = 0.0
        centres = self.centres + trust[:, None] * (means - self.centres)
        return Mixture(centres, self.spreads, _shares(mass))


def _shares(mass: Array) -> Array:
    """Shares that follow the mass, except that no component dies out, least of all the first."""
    shares = (1 - _DEFENSIVE_SHARE) * (0.7 * mass / mass.sum() + 0.3 / len(mass))
    shares[0] += _DEFENSIVE_SHARE
    return shares


def _cluster_centres(u: Array, most: int) -> Array:
    """The means of up to `most` clusters of the points, grown from those farthest apart."""
    distances = [((u - u[:, :1]) ** 2).sum(axis=0)]
    nearest = distances[0]
    while len(distances) < most and nearest.max() > 0:
        distances.append(((u - u[:, [nearest.argmax()]]) ** 2).sum(axis=0))
        nearest = np.minimum(nearest, distances[-1])
    labels = np.argmin(distances, axis=0)
    return np.array([u[:, labels == label].mean(axis=1) for label in np.unique(labels)])
