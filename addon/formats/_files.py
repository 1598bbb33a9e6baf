"""Choosing a file's format, and reading or writing it."""

import os
import uuid
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from ..core import quaternion
from ..core._arrays import Floats, Mask
from ..core.conventions import Convention
from ..core.errors import VersorError
from ..core.track import Track
from . import _airdata, _chan, _colmap, _csv, _dji_srt, _euroc, _gpx, _kitti, _motive, _nerf, _tum, _vicon
from ._columns import named_columns
from ._format import Details, Distortion, Format, Output, Parsed
from ._options import Options
from ._source import Progress, Source, printable

# In the order of detection.
_REGISTERED = (
    # By a vendor's signature.
    _nerf.FORMAT,
    _gpx.FORMAT,
    _dji_srt.FORMAT,
    _colmap.FORMAT,
    _motive.FORMAT,
    _vicon.FORMAT,
    _airdata.FORMAT,
    _euroc.FORMAT,
    # By the names in a header.
    _csv.FORMAT,
    # By the numbers alone.
    _tum.FORMAT,
    _kitti.FORMAT,
    _chan.FORMAT,
)
FORMATS = {entry.name: entry for entry in _REGISTERED}


@dataclass(frozen=True, eq=False)
class Reading(Details):
    """A file's track and points in metres and Blender's axes, with times from 0, and how it was read.

    start_time: what the file's own clock showed at the first pose, in seconds.
    warnings: what was lost or mended.
    notes: what had to be inferred.
    """

    track: Track
    format: str
    convention: Convention
    start_time: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def path_length(self) -> float | None:
        """The track's, less the jumps from one segment to the next."""
        if self.track.positions is None:
            return None
        steps = np.linalg.norm(np.diff(self.track.positions, axis=0), axis=1)
        return float(steps[self._joined()].sum())

    def _joined(self) -> Mask:
        return ~np.isin(np.arange(1, len(self.track)), self.segment_starts)


def read(
    path: str | os.PathLike[str],
    format: str = "AUTO",
    *,
    world_axes: str = "AUTO",
    camera_axes: str = "AUTO",
    unit: str = "AUTO",
    quaternion_order: str = "AUTO",
    euler_order: str = "AUTO",
    angle_unit: str = "AUTO",
    time_unit: str = "AUTO",
    direction: str = "AUTO",
    columns: str = "",
    body: str = "",
    rate: float | None = None,
    times_file: str | os.PathLike[str] = "",
    progress: Progress | None = None,
) -> Reading:
    """Read a tracker file, or a folder that holds one. Each argument overrides what would be detected.

    world_axes, camera_axes, unit, quaternion_order: keys of the tables in `core.conventions`.
    euler_order: turns about the moving axes, such as ZYX.
    angle_unit: DEG or RAD.
    time_unit: S, MS, US, NS or FRAMES.
    direction: POSE, or INVERSE for world-to-camera transforms.
    columns: what each column holds, such as "time,x,y,z,-,qx,qy,qz,qw".
    body: which of `Reading.bodies` to read.
    rate: frames a second, for a file with timecode or without times.
    times_file: a file of one time a pose, for a file without times.
    progress: is called now and then with the fraction that has been read.
    """
    options = Options(
        world_axes=world_axes,
        camera_axes=camera_axes,
        unit=unit,
        quaternion_order=quaternion_order,
        euler_order=euler_order,
        angle_unit=angle_unit,
        time_unit=time_unit,
        direction=direction,
        columns=columns,
        body=body,
        rate=rate,
        times_file=times_file,
    )
    source = Source(_file_at(Path(path)), options, progress)
    chosen = _detect(source) if format.upper() == "AUTO" else _named(format, FORMATS)
    return _apply_options(source, chosen, chosen.parse(source))


def _file_at(path: Path) -> Path:
    inside = (path / name for entry in FORMATS.values() for name in entry.folder_files)
    return next(filter(os.path.isfile, inside), path)


def _apply_options(source: Source, chosen: Format, parsed: Parsed) -> Reading:
    options, track = source.options, parsed.track
    given = {"world": options.world_axes, "camera": options.camera_axes, "unit": options.unit}
    stated = {key: name for key, name in given.items() if name != "AUTO"}
    convention = replace(parsed.convention, **stated)
    notes = (*source.notes, *(reason for key, reason in parsed.reasons.items() if key not in stated))
    details = {each.name: getattr(parsed, each.name) for each in fields(Details)}
    details["direction"] = options.chosen("direction", parsed.direction)
    details["scale_known"] = parsed.scale_known or "unit" in stated
    if details["direction"] != parsed.direction:
        track = _inverted(source, track)
    if options.rate and not track.timed:
        track = replace(track, times=track.times / options.rate, timed=True)
    if parsed.points is not None:
        details["points"] = _points_in_blender(parsed.points, convention)
    track = convention.to_blender(track)
    return Reading(
        track, chosen.name, convention, parsed.start_time, tuple(source.warnings), notes, **details
    )


def _inverted(source: Source, track: Track) -> Track:
    if track.quaternions is None:
        raise source.error("the file has no orientations, so its poses cannot be inverted")
    turns = quaternion.conjugate(track.quaternions)
    positions = None if track.positions is None else -quaternion.rotate(turns, track.positions)
    return replace(track, positions=positions, quaternions=turns)


def _points_in_blender(points: Floats, convention: Convention) -> Floats | None:
    return convention.to_blender(Track(np.zeros(len(points)), points)).positions if len(points) else None


def write(
    track: Track,
    path: str | os.PathLike[str],
    format: str = "AUTO",
    *,
    image_size: tuple[int, int] | None = None,
    sensor_fit: str = "AUTO",
    first_frame: int | None = None,
    pose_names: tuple[str, ...] = (),
    distortion: Distortion | None = None,
) -> str:
    """Write a track in the named format, or the one that the file's ending stands for, and return its name.

    The other arguments mean the same as in `Reading`, and are written where the format has room for them.
    An existing file is replaced only once the new one is whole.
    """
    output = Output(image_size, sensor_fit.upper(), first_frame, pose_names, distortion)
    target = Path(path)
    name, chosen = printable(target.name), choose_writer(target, format)
    assert chosen.write
    target = target.resolve()
    if target.exists() and not target.is_file():
        raise VersorError(f"{name}: this is not a file")
    draft = target.with_name(f".versor-{uuid.uuid4().hex}.tmp")
    try:
        try:
            with draft.open("x", encoding="utf-8", newline="\n") as file:
                file.writelines(line + "\n" for line in chosen.write(track, output))
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise VersorError(f"{name}: cannot write it: {error.strerror}") from None
    return chosen.name


def choose_writer(path: Path, format: str) -> Format:
    writable = {key: entry for key, entry in FORMATS.items() if entry.write}
    if format.upper() != "AUTO":
        return _named(format, writable)
    by_suffix = {suffix: entry for entry in writable.values() for suffix in entry.suffixes}
    if path.suffix.lower() not in by_suffix:
        raise VersorError(f"{printable(path.name)}: name a format, or end the name in {', '.join(by_suffix)}")
    return by_suffix[path.suffix.lower()]


def _named(name: str, formats: dict[str, Format]) -> Format:
    if name.lower() not in formats:
        raise VersorError(f"Cannot use the format {name!r} here; use one of {' '.join(formats)}")
    return formats[name.lower()]


def _detect(source: Source) -> Format:
    for entry in FORMATS.values():
        with suppress(VersorError):
            if entry.recognizes(source):
                return entry
    table = source.table
    named_columns(table)
    if table.width == 8:
        cause = "the row has 8 values like TUM's, but its last four are not a unit quaternion"
    else:
        cause = (
            f"the row has {table.width} value{'s' * (table.width != 1)}, but TUM needs 8 and KITTI 12, "
            "and no header names the columns"
        )
    raise table.source.error(cause, table.first_line)
