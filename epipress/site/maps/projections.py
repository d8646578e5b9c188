"""Equal-area projections of the unit sphere, with x to the east and y to the north."""

from collections.abc import Sequence

import numpy as np

from epipress.arrays import Floats
from epipress.site.maps.boundaries import Feature

WORLD_CENTRE = 11
"""The opposite meridian, where the map is cut, runs through the Bering Strait."""
OVERHANG = 25
"""How far past the cut, in degrees, an island may lie to stay with its mainland."""
WIDEST_REGION = 200


def project(features: Sequence[Feature]) -> list[list[Floats]]:
    """Each feature's rings: on Equal Earth if they go round most of the world, else as seen from above their middle."""
    points = np.concatenate([ring for feature in features for ring in feature.rings])
    longitude, span = _middle_and_span(points[:, 0])
    if span > WIDEST_REGION:
        return [[equal_earth(ring) for ring in _on_world(feature)] for feature in features]
    latitude = (points[:, 1].min() + points[:, 1].max()) / 2
    return [[azimuthal(ring, longitude, latitude) for ring in feature.rings] for feature in features]


def equal_earth(degrees: Floats) -> Floats:
    """Šavrič, Patterson and Jenny (2018).

    sin θ = (√3/2) sin φ,  y = A₁θ + A₂θ³ + A₃θ⁷ + A₄θ⁹,  x = (2/√3) λ cos θ / (dy/dθ).
    """
    a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
    longitude, latitude = np.radians(degrees).T
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    y = a1 * theta + a2 * theta**3 + a3 * theta**7 + a4 * theta**9
    slope = a1 + 3 * a2 * theta**2 + 7 * a3 * theta**6 + 9 * a4 * theta**8
    return np.column_stack([2 / np.sqrt(3) * longitude * np.cos(theta) / slope, y])


def azimuthal(degrees: Floats, centre_longitude: float, centre_latitude: float) -> Floats:
    """Lambert's azimuthal projection.

    x = k cos φ sin λ,  y = k (cos φ₀ sin φ − sin φ₀ cos φ cos λ),  k² = 2 / (1 + sin φ₀ sin φ + cos φ₀ cos φ cos λ).
    """
    longitude, latitude = np.radians(degrees - (centre_longitude, 0)).T
    sin0, cos0 = np.sin(np.radians(centre_latitude)), np.cos(np.radians(centre_latitude))
    sin, cos = np.sin(latitude), np.cos(latitude)
    k = np.sqrt(2 / (1 + sin0 * sin + cos0 * cos * np.cos(longitude)))
    return np.column_stack([k * cos * np.sin(longitude), k * (cos0 * sin - sin0 * cos * np.cos(longitude))])


def _middle_and_span(longitudes: Floats) -> tuple[float, float]:
    """Of the shortest arc that holds them all, which may cross the antimeridian."""
    ordered = np.unique(longitudes % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    widest = gaps.argmax()
    return float(ordered[widest] + gaps[widest] / 2 - 180), float(360 - gaps[widest])


def _on_world(feature: Feature) -> list[Floats]:
    """Rings in degrees from the world's centre. One that crosses the cut stays whole, and overhangs it."""
    rings = [_unbroken(ring) for ring in feature.rings]
    middles = np.array([(ring[:, 0].min() + ring[:, 0].max()) / 2 for ring in rings])
    placed = (middles - WORLD_CENTRE + 180) % 360 - 180
    mainland = placed[np.argmax([np.ptp(ring, axis=0).prod() for ring in rings])]
    nearest = (placed - mainland + 180) % 360 - 180 + mainland
    placed = np.where(np.abs(nearest) < 180 + OVERHANG, nearest, placed)
    return [ring + np.array([shift, 0]) for ring, shift in zip(rings, placed - middles, strict=True)]


def _unbroken(ring: Floats) -> Floats:
    """Without jumps of 360°. A ring that goes round a pole is closed through it."""
    ring = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
    if abs(ring[-1, 0] - ring[0, 0]) < 180:
        return ring
    pole = np.copysign(90, ring[:, 1].mean())
    return np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole]])
