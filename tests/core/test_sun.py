"""The Sun's place against pvlib's implementation of NREL's algorithm, and the book's seasons."""

import numpy as np
import pandas as pd
import pytest
from pvlib import solarposition, spa

from versor.core import sun
from versor.core.errors import VersorError

pytestmark = pytest.mark.once
EPOCH = pd.Timestamp("2000-01-01T12:00Z")


def days_at(text):
    return (pd.Timestamp(text) - EPOCH) / pd.Timedelta(days=1)


def nrel(days, latitude, longitude):
    """Apparent and true elevation, and azimuth, in degrees; the equation of time in minutes."""
    seconds = EPOCH.timestamp() + 86400 * np.atleast_1d(days)
    return spa.solar_position_numpy(seconds, latitude, longitude, 0, 1010, 10, 69, 0.5667, 1)[2:]


@pytest.mark.parametrize("refraction", [False, True])
def test_direction_matches_nrel_over_four_centuries(refraction):
    random = np.random.default_rng(0)
    for latitude, longitude in [
        (90, 0),
        (-90, 30),
        (0, 180),
        *random.uniform((-90, -180), (90, 180), (9, 2)),
    ]:
        days = random.uniform(-73000, 73000, 500)
        apparent, true, azimuth, _ = np.radians(nrel(days, latitude, longitude))
        up = apparent if refraction else true
        expected = np.stack([np.cos(up) * np.sin(azimuth), np.cos(up) * np.cos(azimuth), np.sin(up)], -1)
        found = sun.local_direction(days, latitude, longitude, refraction=refraction)
        # Refraction ends with a step where the Sun sets.
        clear = np.abs(true - sun.HORIZON) > 5e-4
        assert np.degrees(np.linalg.norm(found - expected, axis=-1))[clear].max() < 0.03


def test_worked_example():
    found = sun.position(days_at("2024-06-21T10:00Z"), 45, 10)
    assert np.degrees(found) == pytest.approx((135.4949, 62.7481), abs=1e-4)


def test_equation_of_time_matches_nrel():
    days = np.linspace(0, 18000, 700)
    assert np.abs(sun.equation_of_time(days) - nrel(days, 0, 0)[3]).max() < 0.06


@pytest.mark.parametrize(("latitude", "longitude"), [(52, 0), (-34, 18), (0, -78), (64, -22)])
@pytest.mark.parametrize("date", ["2026-03-20", "2026-06-01", "2026-11-03"])
def test_sunrise_and_sunset(latitude, longitude, date):
    day = sun.daylight(days_at(f"{date}T12:00Z"), latitude, longitude)
    assert nrel([day.sunrise, day.sunset], latitude, longitude)[1] == pytest.approx(-0.833, abs=0.012)
    times = pd.DatetimeIndex([date], tz="UTC")
    transit = solarposition.sun_rise_set_transit_spa(times, latitude, longitude).transit.iloc[0]
    assert day.noon == pytest.approx(days_at(transit), abs=5 / 86400)
    assert day.sunrise < day.noon < day.sunset
    assert day.hours == pytest.approx(24 * (day.sunset - day.sunrise))


@pytest.mark.parametrize(("latitude", "hours"), [(78, 24), (90, 24), (-78, 0), (-90, 0)])
def test_polar_day_and_night(latitude, hours):
    day = sun.daylight(days_at("2026-06-21T12:00Z"), latitude, 15)
    assert (day.sunrise, day.sunset, day.hours) == (None, None, hours)


def test_the_pole_has_one_sunrise_a_year():
    days = [sun.daylight(days_at("2026-03-10T12:00Z") + day, 90, 0) for day in range(15)]
    assert [day.sunset for day in days] == [None] * 15
    (sunrise,) = (day.sunrise for day in days if day.sunrise)
    assert nrel(sunrise, 90, 0)[1] == pytest.approx(-0.833, abs=0.012)


def test_the_books_seasons():
    declination = np.arcsin(sun.season_direction(np.radians([270, 90]), np.radians(23.5))[:, 2])
    assert sun.daylight_hours(45, declination) == pytest.approx([8.563553, 15.436447], abs=1e-6)
    assert sun.daylight_hours(80, declination).tolist() == [0, 24]
    season = np.linspace(0, np.pi / 2, 5000)
    x, y, _ = sun.season_direction(season, np.radians(23.5)).T
    assert np.degrees(season - np.arctan2(y, x)).max() == pytest.approx(2.479626, abs=1e-6)


@pytest.mark.parametrize("arguments", [(0, 91, 0), (np.nan, 0, 0), (0, 0, np.inf)])
def test_impossible_places_and_times(arguments):
    with pytest.raises(VersorError, match="must"):
        sun.position(*arguments)
