"""Which columns of a table hold which inertial sensor, and their readings in SI units."""

import math
import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np

from ..core._arrays import Floats
from ..core._deferred import lazy_pattern
from ..core._sampling import usual_interval
from ..core._strapdown import GRAVITY, Series
from ._options import SECONDS_PER
from ._poses import in_time_order, select_rows, tracked
from ._roles import interpret
from ._source import Source, quote
from ._times import time_unit

GYROSCOPE, ACCELEROMETER, MAGNETOMETER = "gyroscope", "accelerometer", "magnetometer"
# The two parts of an accelerometer's reading, which phones log apart.
LINEAR, DOWNWARD = "linear acceleration", "gravity"

# The first that fits a name without its axis and unit.
_SENSORS = {
    "": r".*(bias|cov|drift|std|err|uncal|angularacc|orientation).*|b[wa](rss)?",
    GYROSCOPE: r".*(gyr|giro|angularvel|angvel|rotationrate|angularrate|omega).*|g|w|wrss|as",
    LINEAR: r".*(useracc|freeacc|withoutg).*|lin(ear)?acc.*",
    DOWNWARD: r".*grav.*",
    ACCELEROMETER: r".*(acc|acel|beschl|gforce).*|a|gf|arss",
    MAGNETOMETER: r".*mag.*|m|b|h",
}
_PER_SECOND = r"(/s|/sec|s-?1|ps|s)"
_FORCES = {r"m(/s2|s-?2|/s/s|ps2)": 1.0, "g": GRAVITY, "mg": GRAVITY / 1000}
_UNITS = {
    GYROSCOPE: {
        f"rad(ians?)?{_PER_SECOND}": 1.0,
        f"(deg(rees?)?|\xb0|o){_PER_SECOND}|dps": math.pi / 180,
        f"mrad{_PER_SECOND}": 1e-3,
        f"mdps|mdeg{_PER_SECOND}": math.pi / 180_000,
        "rpm": math.tau / 60,
    },
    **dict.fromkeys((ACCELEROMETER, LINEAR, DOWNWARD), _FORCES),
    MAGNETOMETER: {
        "[u\u03bc]t": 1.0,
        "nt": 1e-3,
        "mt": 1e3,
        "t": 1e6,
        "g|gauss": 100.0,
        "mg|mgauss": 0.1,
    },
}
_NAME = lazy_pattern(r"(.*?)\s*(?:[(\[](.*)[)\]])?")
_AXIS = lazy_pattern(r"(.*?)(?<![a-z])([xyz])(?![a-z])(.*)|(.*)([xyz])()")


@dataclass(frozen=True)
class Sensor:
    """Its columns for x, y and z, and the unit as the header spells it."""

    places: tuple[int, ...]
    unit: str
    name: str


@dataclass
class _Column:
    """A name such as "gyro_x_raw (deg/s)", in its parts."""

    place: int
    before: str
    axis: str
    after: str
    unit: str


@dataclass
class Log:
    """Sensors on one clock. Those that are `stated` are in rad/s, m/s^2 and microtesla.

    times: the gyroscope's rows, each of which gets a pose.
    """

    times: Floats
    sensors: dict[str, Series] = field(default_factory=dict)
    stated: dict[str, float] = field(default_factory=dict)
    """The factor by which each sensor's numbers were multiplied."""
    start_time: float = 0.0
    time_unit: str = ""
    angle_unit: str = ""
    by_rate: bool = False


def header(source: Source) -> list[str]:
    """The user's list of columns, or else the names above the rows."""
    if source.options.columns:
        return [name.strip() for name in re.split("[,;]", source.options.columns)]
    above = [[cell[:80] for cell in heading.cells[:200]] for heading in source.table.headings[-3:]]
    return max(reversed(above), key=lambda names: len(find_sensors(names)), default=[])


def sensor_named(text: str) -> str | None:
    letters = re.sub("[^a-z]", "", text.lower())
    return next((kind for kind, pattern in _SENSORS.items() if re.fullmatch(pattern, letters)), None)


def _axis_columns(names: list[str]) -> list[_Column]:
    """The columns that name an axis. A unit on only some of a vector's axes counts for all three."""
    columns: list[_Column] = []
    vectors: dict[tuple[str, str], list[_Column]] = {}
    for place, name in enumerate(names):
        parts = _NAME.fullmatch(unicodedata.normalize("NFKC", name).strip().lower())
        if not parts or not (match := _AXIS.fullmatch(parts[1])):
            continue
        before, axis, after = (part for part in match.groups() if part is not None)
        kind, unit = sensor_named(before or after), parts[2] or ""
        if kind and not unit and _scale(kind, after):
            unit, after = after, ""
        columns.append(column := _Column(place, before, axis, after, unit))
        vector = vectors.setdefault((before, after), [])
        if any(each.axis == axis for each in vector):
            vector.clear()
        vector.append(column)
        if len(vector) == 3 and len(units := {each.unit for each in vector} - {""}) == 1:
            vector[0].unit = vector[1].unit = vector[2].unit = units.pop()
    return columns


def find_sensors(names: list[str], default: str | None = None) -> dict[str, Sensor]:
    """Each sensor with all three axes. Bare axes belong to the `default` sensor, or else to their unit's."""
    groups: dict[tuple[str, str, float | str], dict[str, _Column]] = {}
    for column in _axis_columns(names):
        before, after, unit = column.before, column.after, column.unit
        kind = sensor_named(before or after)
        if kind is None and not before + after:
            kind = default
        if kind is None and not re.fullmatch("m?[gt]", unit):
            kind = next((each for each in _UNITS if _scale(each, unit)), None)
        if kind == GYROSCOPE and _scale(ACCELEROMETER, unit):
            kind = ACCELEROMETER
        if kind:
            groups.setdefault((kind, before, _scale(kind, unit) or unit), {}).setdefault(column.axis, column)
    found: dict[str, Sensor] = {}
    # Beside another accelerometer, a bare ax is the one without gravity.
    for (kind, before, _), axes in sorted(groups.items(), key=lambda group: group[0][1].strip() == "a"):
        if len(axes) == 3:
            found.setdefault(kind, Sensor(tuple(axes[axis].place for axis in "xyz"), axes["x"].unit, before))
    return found


def _scale(kind: str, unit: str) -> float | None:
    bare = re.sub(r"[\s_^*.]", "", unit).replace("\u2212", "-")
    return next((scale for pattern, scale in _UNITS[kind].items() if re.fullmatch(pattern, bare)), None)


def _clock_column(names: list[str]) -> tuple[int, str] | None:
    for place, name in enumerate(names):
        # A spreadsheet rounds Sensor Logger's nanoseconds in `time`, but leaves these.
        if name.lower() == "seconds_elapsed":
            return place, "s"
    meanings = enumerate(map(interpret, names))
    return next(((place, unit) for place, (role, unit, _) in meanings if role == "time"), None)


def _clock_unit(source: Source, stated: str, start: float, ticks: Floats) -> str:
    """As for any table, but knowing that an IMU's readings are never seconds apart."""
    count, step = len(source.warnings), usual_interval(ticks[:1000])
    unit = time_unit(source, stated, start, ticks, None)
    if stated or source.options.time_unit != "AUTO" or step * SECONDS_PER[unit] < 2:
        return unit
    unit = next((name for name, seconds in SECONDS_PER.items() if step * seconds <= 0.5), unit)
    rate = 1 / (step * SECONDS_PER[unit])
    source.warnings[count:] = [
        f"The header names no time unit; took {unit.lower()}, which makes {rate:,.4g} Hz"
    ]
    return unit


def read_log(
    source: Source, names: list[str], sensors: dict[str, Sensor], *, tick: float = 0, rate: float = 0
) -> Log:
    """The table's `sensors`, on the file's own clock less `start_time`.

    tick: the seconds that the time column counts in, if the format says.
    rate: the rows a second, if there is no such column and the user gives none.
    """
    table, clock = source.table, _clock_column(names)
    rate = source.options.rate or rate
    if clock is None and not rate:
        raise source.error("no column holds the time of the readings; give their rate", table.first_line)
    places = [place for sensor in sensors.values() for place in sensor.places]
    first = places[0] if clock is None else clock[0]
    rows, origin = table.read([first, *places], max(len(names), table.width), "the header", clock=bool(clock))
    if clock is None:
        rows.values[:, 0] = np.arange(len(rows.lines))
    timed = tracked(source, rows, [], [0])
    rows = in_time_order(source, select_rows(rows, timed))
    ticks, unit = rows.values[:, 0], ""
    if clock is None:
        tick = 1 / rate
    elif table.clock(first):
        tick = 1.0
    elif not tick or source.options.time_unit != "AUTO":
        unit = _clock_unit(source, clock[1], origin + ticks[0], ticks)
        if unit not in SECONDS_PER:
            raise source.error("an IMU's times cannot be frames")
        tick = SECONDS_PER[unit]
    times = (ticks - ticks[0]) * tick
    by_rate = clock is None and bool(source.options.rate)
    log = Log(times, start_time=float(origin + ticks[0]) * tick, time_unit=unit, by_rate=by_rate)
    for index, (kind, sensor) in enumerate(sensors.items()):
        values = rows.values[:, 1 + 3 * index : 4 + 3 * index]
        whole = np.isfinite(values).all(axis=1)
        if not whole.any():
            continue
        if scale := _scale(kind, sensor.unit):
            log.stated[kind] = scale
        elif sensor.unit and kind == GYROSCOPE and source.options.angle_unit == "AUTO":
            cause = (
                f"unknown gyroscope unit {quote(sensor.unit)}; give the angle unit if it is deg/s or rad/s"
            )
            raise source.error(cause, table.headings[-1].line if table.headings else None)
        log.sensors[kind] = Series(_spread(times[whole]), values[whole] * (scale or 1))
        if kind == GYROSCOPE:
            log.times = times[whole]
            # More empty rows than these are other sensors' turns.
            if 0.9 < whole.mean() < 1:
                source.warnings.append(
                    f"Left out {(~whole).sum():,} of the rows, which lack a gyroscope reading"
                )
    return log


def _spread(times: Floats) -> Floats:
    """A coarse clock stamps several samples alike. They get even steps up to the next stamp."""
    firsts = np.flatnonzero(np.diff(times, prepend=-np.inf))
    if len(firsts) == len(times):
        return times
    even = np.interp(np.arange(len(times)), firsts, times[firsts])
    return np.where(even - times < 0.25, even, times)
