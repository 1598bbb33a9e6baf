"""Element sets for tests, and sgp4 itself as their oracle."""

import numpy as np
from sgp4.api import Satrec

FIRST = "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927"
SECOND = "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537"
ISS = f"ISS (ZARYA)\n{FIRST}\n{SECOND}"


def signed(line):
    """The line with its last digit made the right checksum."""
    return line[:68] + str(sum(int(c) if c.isdigit() else c == "-" for c in line[:68]) % 10)


def tle(number=1, inclination=53.0, node=0.0, eccentricity=0.0001, anomaly=0.0, motion=15.06, drag="10000-4"):
    first = f"1 {number:05}U 24001A   24173.50000000  .00000000  00000-0  {drag} 0  999"
    second = (
        f"2 {number:05} {inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07} 270.0000 "
        f"{anomaly:8.4f} {motion:11.8f}   12"
    )
    return f"SAT-{number}\n{signed(first)}\n{signed(second)}\n"


def sgp4_states(text, seconds):
    """Positions and velocities at some seconds after the epoch, and the epoch in days since J2000."""
    model = Satrec.twoline2rv(*text.strip().splitlines()[-2:])
    errors, positions, velocities = zip(*(model.sgp4_tsince(each / 60) for each in seconds), strict=True)
    assert not any(errors)
    return np.array(positions), np.array(velocities), model.jdsatepoch - 2451545 + model.jdsatepochF
