"""The Earth's clock and its turn (Kuipers, chapter 9).

Times are days since 2000-01-01 12:00 UT, and angles are radians. Inertial axes (TEME) have X to the vernal
equinox and Z north; Earth-fixed axes have X through Greenwich.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_finite
from .errors import VersorError

__all__ = ["RADIUS_KM", "format_time", "parse_time", "sidereal_angle"]

RADIUS_KM = 6378.137
_YEAR_DAYS = 365.2422
_EPOCH = datetime(2000, 1, 1, 12, tzinfo=UTC)
_DAY = timedelta(days=1)


def _parse_moment(text: str) -> datetime:
    """An ISO 8601 time with its zone, which is UTC if it names none."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise VersorError(
            f"{text[:40]!r} is not a date and time; write it like 2026-06-21T14:00+02:00"
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def parse_time(text: str) -> float:
    """An ISO 8601 time, such as 2026-06-21T14:00+02:00, in days. One without a zone is UTC."""
    return (_parse_moment(text) - _EPOCH) / _DAY


def format_time(days: float) -> str:
    """The time in UTC, to the second, such as 2026-06-21T12:00:00Z."""
    try:
        moment = _EPOCH + timedelta(seconds=round(days * 86400))
    except (OverflowError, ValueError):
        raise VersorError("The time must lie between the years 1 and 9999") from None
    return moment.isoformat().replace("+00:00", "Z")


def _up(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """Points (..., 3) on the unit sphere, in Earth-fixed axes."""
    north, east = np.broadcast_arrays(latitude, longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def sidereal_angle(days: ArrayLike) -> Floats:
    """The turn about Z from inertial to Earth-fixed axes. It is not wrapped, so it has no jumps."""
    result: Floats = np.radians(280.46061837 + 360.98564736629 * as_finite(days, (), "A time"))
    return result
