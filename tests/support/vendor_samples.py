"""Small files of our own making in the vendors' layouts. Each holds `POSES`, as far as its format can."""

import json

import numpy as np
from geographiclib.geodesic import Geodesic

from .rotations import about
from .samples import Poses, save, wander

POSES = wander(12, rate=10.0)
ORIGIN = (47.5, 8.25)
POINTS = np.array([[0.0, 0.0, 0.0], [1.0, 2.0, 0.5], [-1.0, 0.5, 2.0]])
COLORS = np.array([[255, 0, 0], [0, 255, 0], [0, 51, 255]])


def _in_file(world, body=0):
    """`POSES` for a file whose W and B are turns about X by these degrees."""
    back = about("x", -world)
    return Poses(POSES.times, back.apply(POSES.positions), back * POSES.rotations * about("x", -body))


def _join(values, separator=" "):
    return separator.join(f"{value:.9f}" for value in values)


def _lines(folder, name, lines):
    return save(folder, "\n".join(lines) + "\n", name)


def _fixes():
    """Time, latitude, longitude, height, and a gimbal's yaw, pitch and roll. `ORIGIN` is the first place."""
    turns = (POSES.rotations * about("x", -90)).as_euler("ZXY", degrees=True) * (-1, 1, 1)
    for time, position, angles in zip(POSES.times, POSES.positions, turns, strict=True):
        east, north, _ = position - POSES.positions[0]
        place = Geodesic.WGS84.Direct(*ORIGIN, np.degrees(np.arctan2(east, north)), np.hypot(east, north))
        yield time, place["lat2"], place["lon2"], position[2], *angles


def chan(folder):
    raw = _in_file(90)
    angles = raw.rotations.as_euler("zxy", degrees=True)[:, [1, 2, 0]]
    rows = np.column_stack([raw.positions, angles, 30 + raw.times])
    return _lines(folder, "shot.chan", [f"{n}\t" + _join(row, "\t") for n, row in enumerate(rows, 1001)])


def colmap(folder):
    model = folder / "sparse"
    model.mkdir(exist_ok=True)
    raw = _in_file(-90, 180)
    to_camera = raw.rotations.inv()
    rows = np.column_stack([to_camera.as_quat(scalar_first=True), -to_camera.apply(raw.positions)])
    images = [
        f"{n} {_join(row)} 1 shot_{n}.png\n" + "10.5 20.5 -1" * (n % 2) for n, row in enumerate(rows, 1)
    ]
    points = zip(about("x", 90).apply(POINTS), COLORS, strict=True)
    _lines(model, "cameras.txt", ["# Camera list", "1 SIMPLE_RADIAL 2000 1000 1500 1100 450 -0.1"])
    _lines(
        model,
        "points3D.txt",
        [f"{n} {_join(point)} {r} {g} {b} 0.5 1 0 3 0" for n, (point, (r, g, b)) in enumerate(points, 1)],
    )
    return _lines(model, "images.txt", ["# Image list with two lines of data per image:", *images[::-1]])


def nerf_transforms(folder):
    matrices = np.tile(np.eye(4), (len(POSES.times), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = POSES.rotations.as_matrix(), POSES.positions
    frames = [
        {"file_path": f"images/shot_{n}.png", "transform_matrix": matrix.round(9).tolist()}
        for n, matrix in enumerate(matrices, 1)
    ]
    lens = {"fl_x": 1500, "fl_y": 1500, "cx": 1100, "cy": 450, "w": 2000, "h": 1000, "k1": -0.1}
    return save(folder, json.dumps({**lens, "frames": frames[::-1]}, indent=1), "transforms.json")


def motive(folder, rotation="Quaternion"):
    """Two bodies: "Stand", which keeps still, and "Crane"."""
    raw = _in_file(90)
    if rotation == "Quaternion":
        turns, letters = raw.rotations.as_quat(), "XYZW"
    else:
        turns = raw.rotations.as_euler(rotation, degrees=True)[:, [rotation.index(a) for a in "XYZ"]]
        letters = "XYZ"
    rows, width = np.column_stack([turns, raw.positions * 1000]), len(letters) + 3
    header = [
        "Format Version,1.23,Take Name,take,Capture Frame Rate,10.0,Export Frame Rate,10.0,"
        f"Rotation Type,{rotation},Length Units,Millimeters,Coordinate Space,Global",
        "",
        ",Type" + ",Rigid Body" * width * 2,
        ",Name" + ",Stand" * width + ",Crane" * width,
        ",ID" + ",1" * width + ",2" * width,
        "," + (",Rotation" * len(letters) + ",Position" * 3) * 2,
        "Frame,Time (Seconds)," + ",".join((letters + "XYZ") * 2),
    ]
    body = [f"{n},{n / 10},{_join(rows[0], ',')},{_join(row, ',')}" for n, row in enumerate(rows)]
    return _lines(folder, "motive.csv", header + body)


def vicon(folder, rotation="rad"):
    """Two bodies: "Stand", which keeps still, and "Crane". Rotations: rad, deg, quaternion or an order."""
    raw = _in_file(0, 90)
    if rotation == "quaternion":
        turns, unit = raw.rotations.as_quat(), ""
    elif rotation in ("rad", "deg"):
        turns, unit = raw.rotations.as_rotvec(degrees=rotation == "deg"), rotation
    else:
        turns, unit = raw.rotations.as_euler(rotation)[:, [rotation.index(a) for a in "XYZ"]], "rad"
    rows, names = np.column_stack([turns, raw.positions * 1000]), ["RX", "RY", "RZ", "RW"][: turns.shape[1]]
    header = [
        "\ufeffObjects",
        "10",
        ",," + "".join(f"Global Angle {name}:{name}" + "," * rows.shape[1] for name in ("Stand", "Crane")),
        "Frame,Sub Frame," + ",".join([*names, "TX", "TY", "TZ"] * 2),
        ",," + ",".join(([unit] * len(names) + ["mm"] * 3) * 2),
    ]
    body = [f"{n},0,{_join(rows[0], ',')},{_join(row, ',')}" for n, row in enumerate(rows, 1)]
    return _lines(folder, "vicon.csv", header + body)


def subtitles(folder, texts, step_ms=1000):
    def stamp(n):
        return f"00:{n * step_ms // 60000:02}:{n * step_ms // 1000 % 60:02},{n * step_ms % 1000:03}"

    cues = [f"{n + 1}\n{stamp(n)} --> {stamp(n + 1)}\n{text}\n" for n, text in enumerate(texts)]
    return _lines(folder, "flight.srt", cues)


def dji_srt(folder):
    texts = [
        f'<font size="28">[fnum : 280] [focal_len : 240] [latitude: {latitude:.10f}] '
        f"[longitude: {longitude:.10f}] [rel_alt: {height:.6f} abs_alt: {height + 400:.6f}] "
        f"[gb_yaw: {yaw:.6f} gb_pitch: {pitch:.6f} gb_roll: {roll:.6f}]</font>"
        for _, latitude, longitude, height, yaw, pitch, roll in _fixes()
    ]
    return subtitles(folder, texts, 100)


def airdata(folder):
    header = (
        "time(millisecond),datetime(utc),latitude,longitude,height_above_takeoff(feet),"
        " compass_heading(degrees),gimbal_heading(degrees),gimbal_pitch(degrees),gimbal_roll(degrees),message"
    )
    rows = [
        f"{round(time * 1000)},2024-05-01 10:00:0{int(time)},{latitude:.10f},{longitude:.10f},"
        f"{height / 0.3048:.6f},12.5,{_join(angles, ',')}," + '"Wind, strong"' * bool(time == 0.5)
        for time, latitude, longitude, height, *angles in _fixes()
    ]
    return _lines(folder, "airdata.csv", [header, *rows])


def gpx(folder):
    points = [
        f'<trkpt lat="{latitude:.10f}" lon="{longitude:.10f}"><ele>{height:.6f}</ele>'
        f"<time>2024-05-01T10:00:{time:06.3f}Z</time></trkpt>"
        for time, latitude, longitude, height, *_ in _fixes()
    ]
    start = '<?xml version="1.0"?>\n<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
    return _lines(folder, "walk.gpx", [start, "<trk><trkseg>", *points, "</trkseg></trk></gpx>"])


SAMPLES = {
    make.__name__: make for make in (chan, colmap, nerf_transforms, motive, vicon, dji_srt, airdata, gpx)
}
