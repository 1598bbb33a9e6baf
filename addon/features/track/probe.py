"""A quick look into a file, so that the import dialog can say what it holds."""

import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ... import formats
from ...core.errors import VersorError
from ...formats import Reading
from ...formats._base.format import BinaryFormat
from ...formats._base.input_file import InputFile
from ...formats._base.options import Options
from ...formats._detection import detect_binary
from ...formats._files import main_file, open_text
from ...formats._reading import to_reading
from ...formats._registry import FORMATS
from ...formats._tables.columns_error import ColumnsError
from ...formats._tables.preview import TablePreview, preview_table
from ...formats._video.no_motion import NoMotionError
from ...formats._video.plain import refusal_of_video
from .files import ReadingKey, absolute_path, read_options, reading_key
from .plain_video import PICTURE_ONLY
from .settings import TrackSettings, Values

_MEBIBYTE = 1024 * 1024
# A dialog can read this much between two redraws.
_MAX_WHOLE_BYTES = 6 * _MEBIBYTE
# Of a larger file it reads this much from the start.
_SAMPLE_BYTES = _MEBIBYTE
_MOST_OF_A_PREVIEW = 0.99


@dataclass(frozen=True)
class Probe:
    """What was found in a file. With neither a reading nor a problem, it is too large to tell at once."""

    reading: Reading | None
    share: float = 1.0
    """How much of the file the reading covers."""
    problem: str = ""
    needs_columns: bool = False
    table: TablePreview | None = None
    """The first rows, if the user has to say what the columns hold, or has done so."""
    log: Path | None = None
    """A log beside a video that has no motion."""
    lacks_motion: bool = False
    """Whether the file is a video that holds no motion, or is to be read as if it held none."""


# Holds only the last one.
_cache: dict[ReadingKey, Probe] = {}


def probe_file(settings: TrackSettings) -> Probe:
    """Read the file that the settings name, or only its start if it is large."""
    path = absolute_path(settings.filepath)
    options = read_options(path, settings)
    key = reading_key(path, options)
    if key not in _cache:
        _cache.clear()
        _cache[key] = _with_table(_probe(path, options), path, options)
    return _cache[key]


def _probe(path: str, options: Values) -> Probe:
    if options["format"] == PICTURE_ONLY:
        return Probe(None, lacks_motion=True)
    size = _size_in_bytes(Path(path))
    try:
        # Whatever its size, a file may stand for a large recording, as a bag's metadata does.
        if preview := _preview(main_file(Path(path)), options):
            return preview
        if size > _MAX_WHOLE_BYTES:
            return _probe_start(Path(path), size, options)
        return Probe(formats.read(path, **options))
    except VersorError as error:
        return _refusal(error)


def _preview(path: Path, options: Values) -> Probe | None:
    """Return what the start of a recording holds, or None for a format that cannot be read in part."""
    if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return None
    shares = [1.0]
    name = options["format"]
    file = InputFile(
        path, Options(**{key: options[key] for key in options.keys() - {"format"}}), shares.append
    )
    file.is_preview = True
    format = detect_binary(file) if name == "AUTO" else FORMATS.get(name.lower())
    if name == "AUTO" and format is None and (refusal := refusal_of_video(file)):
        raise refusal
    if not (isinstance(format, BinaryFormat) and format.previews):
        return None
    try:
        reading = to_reading(file, format.name, format.parse(file))
    except VersorError:
        if not file.stopped_early:
            raise
        return Probe(None, share=0)  # The poses may start later.
    return Probe(reading, share=min(shares[-1], _MOST_OF_A_PREVIEW) if file.stopped_early else 1.0)


def _refusal(error: VersorError) -> Probe:
    if isinstance(error, NoMotionError):
        return Probe(None, problem=error.cause, log=error.log, lacks_motion=True)
    if isinstance(error, ColumnsError):
        # The dialog has a better way than the flag that the message names.
        cause, _, _ = str(error).partition("; name the columns")
        return Probe(None, problem=cause, needs_columns=True)
    return Probe(None, problem=str(error))


def _with_table(probe: Probe, path: str, options: Values) -> Probe:
    is_guessed = probe.reading is not None and "columns" in probe.reading.unsure
    if probe.needs_columns or is_guessed or options["columns"]:
        with suppress(VersorError), open_text(Path(path), Options()) as file:
            return replace(probe, table=preview_table(file))
    return probe


def _probe_start(path: Path, size: int, options: Values) -> Probe:
    try:
        with tempfile.TemporaryDirectory() as folder, path.open("rb") as file:
            sample = Path(folder) / path.name
            sample.write_bytes(file.read(_SAMPLE_BYTES))
            return Probe(formats.read(sample, **options), share=_SAMPLE_BYTES / size)
    except ColumnsError as error:
        return _refusal(error)
    except (VersorError, OSError):
        # The start of a file may be no file of its format, which says nothing against the whole.
        return Probe(None, share=0)


def _size_in_bytes(path: Path) -> int:
    """Return the size of a file, or of the tables in a folder. It is 0 if there are none."""
    try:
        if path.is_dir():
            return sum(table.stat().st_size for table in path.glob("*.csv"))
        return path.stat().st_size
    except (OSError, ValueError):
        return 0
