"""Tables as loggers write them: places on Earth, states of tracking, clocks without a unit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import vendor_samples
from support.rotations import from_wxyz
from support.samples import save
from versor import VersorError, formats

# From 60 N, 10 E and 20 m to 60.001 N, 10.002 E and 25 m.
EAST_NORTH_UP = (111.60, 111.41, 5)


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: formats.read(save(tmp_path, text), **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,lat,lon,alt\n0,60,10,20\n1,60.001,10.002,25\n", {}),
        ("Height (ft);Longitude;Latitude;t\n0;0;0;-1\n65,617;10;60;0\n82,021;10,002;60,001;1\n", {}),
        ("latitude,longitude,z\n60,10,65.617\n60.001,10.002,82.021\n", {"unit": "ft"}),
        ("0 10 60 20\n1 10.002 60.001 25\n", {"columns": "time,longitude,latitude,altitude"}),
        (
            "t,lat,lng,ele,ax,ay,az,status\n0,60,10,20,0,0,9,ok\n1,5,5,5,0,0,9,no fix\n"
            "2,60.001,10.002,25,0,0,9,ok\n",
            {},
        ),
    ],
)
def test_places_become_metres_from_the_first_fix(read, text, options):
    reading = read(text, **options)
    assert_allclose(reading.track.positions, [(0, 0, 0), EAST_NORTH_UP], atol=0.05)
    assert reading.geo_origin == pytest.approx((60, 10, 20), abs=1e-3)


@pytest.mark.parametrize("name", ["heading", "yaw"])
def test_beside_a_latitude_yaw_is_by_the_compass(read, name):
    track = read(f"time,lat,lon,{name},pitch,roll\n0,60,10,90,0,0\n1,60,10,30,-90,180\n").track
    turns = from_wxyz(track.quaternions)
    assert_allclose(turns.apply((0, 0, -1)), [(1, 0, 0), (0, 0, -1)], atol=1e-9)
    assert_allclose(turns.apply((0, 1, 0)), [(0, 0, 1), (-0.5, -0.866, 0)], atol=1e-3)


def test_x_y_z_come_before_a_latitude(read):
    reading = read("time,x,y,z,lat,lon,height\n0,1,2,3,60,10,20\n")
    assert (reading.track.positions.tolist(), reading.geo_origin) == ([[1, 2, 3]], None)
    assert reading.warnings == ("Ignored the columns 'lat', 'lon', 'height'",)


@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("tracking_state", "normal", "notAvailable"),
        ("Status", "OK", "Tracking Lost"),
        ("state", "TrackingState.TRACKING", "TrackingState.PAUSED"),
        ("isTracked", "TRUE", "FALSE"),
        ("valid", "1", "0"),
        ("lost", "0", "1"),
        ("lost", "", "yes"),
    ],
)
def test_rows_marked_as_lost_are_left_out(read, separator, name, good, bad):
    text = f"time,x,y,z,{name}\n0,1,2,3,{good}\n1,9,9,9,{bad}\n2,,,,{bad}\n3,4,5,6,{good}\n"
    reading = read(text.replace(",", separator))
    assert (reading.track.times.tolist(), reading.track.positions[:, 0].tolist()) == ([0, 3], [1, 4])
    assert reading.warnings == ("Left out 2 rows (from line 3) marked as lost",)


@pytest.mark.parametrize("angles", ["rx,ry,rz", "yaw,pitch,roll", "rvx,rvy,rvz"])
@pytest.mark.parametrize(
    ("values", "kept", "warning"),
    [
        ([50, 51, 0, 0, 54, 55], [50, 51, 54, 55], "Left out 2 rows (from line 4) of zeros"),
        ([50, 50, 0, 50], [50, 50, 50], "Left out 1 row (line 4) of zeros"),
        ([0, 0, 50, 51], None, "Kept 2 rows (from line 2) of zeros"),
        ([-20, -10, 0, 10, 20], None, "Kept 1 row (line 4) of zeros"),
        ([0, 0, 10, 20, 10, 0], None, None),
        ([0, 0], None, None),
    ],
    ids=["dropout", "dropout at rest", "late start", "through the origin", "from the origin", "never away"],
)
def test_zeros_among_angles_are_told_from_a_pose_at_the_origin(read, angles, values, kept, warning):
    rows = "".join(f"{n},{value},0,0,{value},0,0\n" for n, value in enumerate(values))
    reading = read(f"time,x,y,z,{angles}\n{rows}")
    assert reading.track.positions[:, 0].tolist() == (kept or values)
    assert [each.rpartition(",")[0] for each in reading.warnings] == ([warning] if warning else [])


@pytest.mark.parametrize("turn", [360, 6.2832])
def test_a_head_may_rest_at_zero_between_angles_just_short_of_a_whole_turn(read, turn):
    pans = [turn * (1 - abs(n) / 1800) if abs(n) > 0 else 0 for n in (*range(-50, 0), 0, 0, 0, *range(1, 50))]
    rows = "".join(f"{n},0,0,0,{pan},0,0\n" for n, pan in enumerate(pans))
    assert len(read(f"time,x,y,z,pan,tilt,roll\n{rows}").track) == len(pans)


def test_a_dropout_may_have_a_zero_for_its_time_too(read):
    reading = read("time,x,y,z,rx,ry,rz\n5,1,2,3,40,0,0\n0,0,0,0,0,0,0\n7,1,2,3,41,0,0\n")
    assert (reading.track.times.tolist(), len(reading.warnings)) == ([0, 2], 1)


def test_status_codes_are_not_guessed(read):
    text = "time,x,y,z,status\n0,1,2,3,0\n1,9,9,9,2\n"
    assert (len(read(text).track), "status changes" in read(text).warnings[0]) == (2, True)
    assert read(text, columns="time,x,y,z,lost").track.positions.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    "cell", ["inf", "-Infinity", "-1.#IND00", "#DIV/0!", "#VALUE!", "#NV", "#WERT!", "Err:502", "LOST"]
)
@pytest.mark.parametrize("row", ["1,{},2,3", "{},1,2,3"])
def test_error_values_are_lost_rows(read, cell, row):
    reading = read(f"time,x,y,z\n0,1,2,3\n{row.format(cell)}\n2,4,5,6\n")
    assert (reading.track.times.tolist(), reading.warnings[0][:23]) == ([0, 2], "Left out 1 row (line 3)")


@pytest.mark.parametrize(
    "text",
    [
        "time\tnote\tx\ty\tz\n0\tTake 4 of 5\t1\t2\t3\n1\tBattery at 30 %\t4\t5\t6\n",
        "time\tnote\tx\ty\tz\tspeed\n0\t\t1\t2\t3\t9\n1\t\t4\t5\t6\t9\n",
        "note\ttime\tx\ty\tz\tspeed\n\t0\t1\t2\t3\t9\n\t1\t4\t5\t6\t9\n",
        "time\tx\ty\tz\n0\t\t1\t\t2\t\t3\n1\t\t4\t5\t\t6\n",
    ],
)
def test_tabs_with_text_and_empty_cells(read, text):
    assert read(text).track.positions.tolist() == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("start", "step", "count", "unit", "warned"),
    [
        (0, 10**6, 2, "S", True),
        (0, 10**9, 3, "S", True),
        (0, 10**6, 20, "S", True),
        (0, 16.667, 20, "S", True),
        (0, 33_333_333, 20, "NS", True),
        (10**9, 5000, 20, "US", True),
        (10**12, 5 * 10**6, 20, "NS", True),
        (10**15, 33_333_333, 20, "NS", True),
        (1_700_000_000, 60, 20, "S", False),
        (1_700_000_000_000, 5000, 20, "MS", False),
        (1_700_000_000_000_000, 33_333, 20, "US", False),
    ],
)
def test_a_time_unit_that_is_open_to_doubt_gets_a_warning(read, start, step, count, unit, warned):
    reading = read("".join(f"{start + n * step} {n} 2 3 0 0 0 1\n" for n in range(count)))
    assert (reading.time_unit, "Set the time unit" in str(reading.warnings)) == (unit, warned)


def test_a_drones_height_and_position_each_glide_in_their_own_time(read):
    cue = "{0}\n00:00:0{1},{2}00 --> 00:00:09,000\n[latitude: {3:.6f}] [longitude: 10.0] [rel_alt: {4}]\n\n"
    reading = read("".join(cue.format(n, *divmod(n, 10), 60 + n // 5 * 1e-5, n // 3) for n in range(31)))
    steps = np.diff(reading.track.positions, axis=0)
    assert_allclose(steps, np.tile((0, 1.1141 / 5, 1 / 3), (30, 1)), atol=1e-4)
    # The length stays the file's: four steps north, eight up, and two of both.
    assert reading.path_length == pytest.approx(4 * 1.1141 + 8 + 2 * np.hypot(1.1141, 1), abs=1e-3)


@pytest.mark.parametrize(
    ("start", "piece", "count", "message"),
    [
        ("0 1 2 3 0 0 0 1\n", "\n", 3_000_000, "nearly all blank lines"),
        ("0 1 2 3 0 0 0 1\n", ",,,,,\n", 2_300_000, "nearly all comments and blank lines"),
        ("time", ",x", 400_000, "limit of 50,000 columns"),
    ],
)
def test_padding_is_refused_early(read, start, piece, count, message):
    with pytest.raises(VersorError, match=message):
        read(start + piece * count + "\n1 1 2 3 0 0 0 1\n")


@pytest.mark.parametrize(
    "text",
    [
        "timeMs,xMm,yMm,zMm\n0,0,0,0\n500,1000,2000,3000\n",
        "Time in ms,x in cm,y in cm,z in cm\n0,0,0,0\n500,100,200,300\n",
        "millis,x,y,z\n0,0,0,0\n500,1,2,3\n",
        "time\uff08ms\uff09,x,y,z\n0,0,0,0\n500,1,2,3\n",
        "Time (s)  Pos X  Pos Y  Pos Z\n0  0  0  0\n0.5  1  2  3\n",
        "time,Northing,Easting,Height\n0,0,0,0\n0.5,2,1,3\n",
    ],
)
def test_names_as_people_write_them(read, text):
    reading = read(text)
    assert (reading.track.duration, reading.warnings) == (0.5, ())
    assert_allclose(reading.track.positions[1], (1, 2, 3))


@pytest.mark.parametrize(
    ("end", "lost"), [(" OK", "1 9 9 9 0 0 0 1 LOST"), ("", "1 tracking lost"), ("", "1 LOST")]
)
def test_lost_rows_without_a_header(read, end, lost):
    reading = read(f"0 1 2 3 0 0 0 1{end}\n{lost}\n2 4 5 6 0 0 0 1{end}\n")
    assert (reading.format, reading.track.times.tolist()) == ("tum", [0, 2])
    assert "Left out 1 row (line 2)" in reading.warnings[0]


def test_hours_or_minutes_get_a_warning(read):
    reading = read("time,x,y,z\n10:05,1,2,3\n10:06,1,2,3\n")
    assert (reading.track.duration, "minutes and seconds" in reading.warnings[0]) == (1, True)


def test_a_line_break_in_a_mocap_header_keeps_the_bodies(tmp_path, read):
    text = vendor_samples.motive(tmp_path).read_text().replace("\n,Name,", '\n,"Name\nof it",')
    assert (read(text).bodies, read(text).body) == (("Stand", "Crane"), "Crane")
