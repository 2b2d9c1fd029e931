"""Latitude and longitude as metres east and north of an origin."""

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.support.arrays import Floats
from wrsn_sim.support.errors import InputError

Degrees = tuple[float, float]  # latitude, longitude


def project(latitudes: ArrayLike, longitudes: ArrayLike, origin: Degrees) -> Floats:
    """An n×2 array, by the azimuthal equidistant projection of WGS 84 about `origin`."""
    from pyproj import Proj

    north = np.array(latitudes, float, ndmin=1)
    east = np.array(longitudes, float, ndmin=1)
    is_on_earth = (np.abs(north) <= 90) & (np.abs(east) <= 360)
    if not is_on_earth.all():
        at = is_on_earth.argmin()
        raise InputError(
            f"Latitude {north[at]:g}, longitude {east[at]:g} is not on the Earth. "
            "Give decimal degrees, and check that the two are not swapped."
        )
    plane = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    return np.column_stack(plane(east.tolist(), north.tolist()))


def middle(latitudes: Floats, longitudes: Floats) -> Degrees:
    """The middle of the smallest box around the points, which may lie across the antimeridian."""
    east = np.sort(longitudes % 360)
    gaps = np.diff(east, append=east[0] + 360)
    opposite = east[gaps.argmax()] + gaps.max() / 2
    return float(latitudes.min() + latitudes.max()) / 2, float(opposite % 360 - 180)


def look_like_degrees(points: Floats) -> bool:
    """Whether bare numbers are more likely places on the Earth than metres.

    A field in metres is about as wide as it is far from (0, 0). One in degrees is a speck far
    from it, and needs several decimals to tell its sensors apart.
    """
    reach = np.abs(points).max(axis=0)
    if reach.min() > 90 or reach.max() > 360 or (reach.max() > 180 and _span(points) > 1):
        return False
    if _has_decimals(points, 3):
        return bool(_span(points) < reach.max() / 5)
    return _has_decimals(points, 2) and len(points) > 2 and bool(_span(points) < reach.max() / 25)


def could_be_degrees(points: Floats) -> bool:
    """A weaker test than `look_like_degrees`, which places all over a country also pass."""
    reach = np.abs(points).max(axis=0)
    nearest = np.abs(points).min(axis=0)
    is_apart = reach.min() <= 90 and reach.max() <= 180 and nearest.max() > _span(points) / 2
    return look_like_degrees(points) or bool(is_apart and _has_decimals(points, 2))


def _span(points: Floats) -> float:
    """The longer side of the box around the points, which may wrap around as longitudes do."""
    return float(np.minimum(np.ptp(points, axis=0), np.ptp(points % 360, axis=0)).max())


def _has_decimals(points: Floats, decimals: int) -> bool:
    """Whether at least half of the numbers need that many decimals, or more."""
    return bool(np.mean(np.abs(points - points.round(decimals - 1)) > 1e-9) >= 0.5)


def is_absurdly_small(points: Floats) -> bool:
    """Whether the points lie too close together to be a field in metres."""
    least_side = 10 if look_like_degrees(points) else 0.5
    return bool(0 < np.ptp(points, axis=0).max() < least_side)
