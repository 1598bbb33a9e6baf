import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from versor.core import geodesy, quaternion
from versor.core.errors import VersorError
from versor.core.track import Track

ORIGINS = [(60, 10, 20), (-34.2, -58.8, 0), (0, 179.9999, -50), (89.5, -120, 3000)]


@pytest.mark.parametrize("origin", ORIGINS)
@pytest.mark.parametrize("azimuth", [0, 37, 90, 200])
def test_a_step_along_the_ground_agrees_with_geographiclib(origin, azimuth):
    end = Geodesic.WGS84.Direct(*origin[:2], azimuth, 1000)
    east, north, up = geodesy.to_enu(end["lat2"], end["lon2"], 0, (*origin[:2], 0))
    angle = np.radians(azimuth)
    assert (east, north) == pytest.approx((1000 * np.sin(angle), 1000 * np.cos(angle)), abs=1e-4)
    assert up == pytest.approx(-(1000**2) / (2 * 6.371e6), rel=0.01)


@pytest.mark.parametrize("origin", ORIGINS)
def test_places_come_back_from_the_ground_to_orbit(origin):
    places = np.random.default_rng(1).uniform((-90, -180, -1e4), (90, 180, 4e7), (200, 3))
    places[:100, 2] /= 1e4
    back = geodesy.from_enu(geodesy.to_enu(*places.T, origin), origin)
    assert (np.abs(back - places).max(axis=0) < (1e-11, 1e-10, 1e-6)).all()


def test_moving_the_origin_keeps_each_place_and_what_the_camera_looks_at():
    old, new = (45.0, 13.0, 100.0), (46.0, 15.0, 500.0)
    rng = np.random.default_rng(2)
    track = Track(np.arange(5.0), rng.normal(size=(5, 3)) * 1000, rng.normal(size=(5, 4)))
    moved = geodesy.move_origin(track, old, new)
    for distance in (0, 500):
        before, after = (
            t.positions + quaternion.rotate(t.quaternions, (0, 0, -distance)) for t in (track, moved)
        )
        assert geodesy.to_enu(*geodesy.from_enu(before, old).T, new) == pytest.approx(after, abs=1e-6)


def test_an_impossible_latitude_is_refused():
    with pytest.raises(VersorError, match="latitude"):
        geodesy.to_enu(149, -20, 0, (0, 0, 0))
