"""The readings of a table's inertial sensors, in SI units and on one clock."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...core._arrays import Floats
from ...core._imu.strapdown import GRAVITY, Series
from .._base.options import SECONDS_PER
from .._base.quoting import quote
from .._base.text_file import TextFile
from .._tables.cells import is_missing
from .._tables.column_names import interpret, unit_named
from .._tables.repair import find_tracked, in_time_order
from .._tables.rows import Rows
from .._tables.table import Table, table_of
from .._tables.time_units import choose_time_unit, usual_step
from .imu_columns import ACCELEROMETER, GYROSCOPE, MAGNETOMETER, unit_factor
from .imu_dialects import UNKNOWN, Clock, Dialect, find_column, name_and_unit
from .imu_header import Header

LONGEST_STEP_S = 0.5

# A guessed unit that makes the steps this long is wrong for an IMU.
_ABSURD_STEP_S = 2
# If fewer rows than this share have a gyroscope reading, the rest are other sensors' turns, and no loss.
_OWN_ROWS_SHARE = 0.9
# Samples with one stamp are spread over at most this long. A longer step is a real gap.
_LONGEST_SPREAD_S = 0.25
# A logger that prints signed readings as unsigned ones adds one of these to those below zero.
_WRAP_16_BITS = 2**16
_WRAP_32_BITS = 2**32


@dataclass
class Log:
    """Sensors on one clock, by their kind.

    times: the seconds from `start_time` of the gyroscope's rows, each of which gets a pose.
    unit_factors: for each sensor whose unit is known, what its numbers were multiplied by. Those are in
        rad/s, m/s^2 and microtesla, and the others as the file has them.
    timed_by_user: whether the file has no times, and the user gave its rate.
    unsure: the arguments of `read` that were taken without evidence.
    """

    times: Floats
    sensors: dict[str, Series] = field(default_factory=dict)
    unit_factors: dict[str, float] = field(default_factory=dict)
    start_time: float = 0.0
    time_unit: str = ""
    timed_by_user: bool = False
    dialect: Dialect = UNKNOWN
    unsure: list[str] = field(default_factory=list)


class _TimeColumn(NamedTuple):
    """A column, the unit that its name states, and what the dialect knows of it."""

    number: int
    unit: str = ""
    clock: Clock = Clock("")


def read_log(file: TextFile, header: Header, *, seconds_per_tick: float = 0, rate: float = 0) -> Log:
    """Read the sensors that the header has.

    seconds_per_tick: what the time column counts in, if the format says.
    rate: the rows a second, if there is no such column and neither the user nor the header gives one.
    """
    table = table_of(file)
    time_column = _find_time_column(table, header)
    rate = file.options.rate or header.rate or rate
    if time_column is None and not rate:
        raise file.error("no column holds the time of the readings; give their rate", table.first_line)
    rows, origin = _read_rows(file, header, time_column or _find_counter(table, header))
    ticks = rows.values[:, 0]
    start = origin + ticks[0]
    time_unit = ""
    unsure = []
    if time_column is None:
        seconds_per_tick = 1 / rate
    elif table.clock(time_column.number):
        seconds_per_tick = 1.0
    else:
        if not time_column.unit:
            seconds_per_tick = seconds_per_tick or time_column.clock.seconds_per_tick
        if not seconds_per_tick or file.options.time_unit != "AUTO":
            earlier_warnings = len(file.warnings)
            time_unit = _choose_time_unit(file, time_column.unit, start, ticks)
            seconds_per_tick = SECONDS_PER[time_unit]
            # A unit that the numbers bear out earns no warning.
            if len(file.warnings) > earlier_warnings:
                unsure.append("time_unit")
    times = (ticks - ticks[0]) * seconds_per_tick
    log = Log(
        times,
        start_time=float(start) * seconds_per_tick,
        time_unit=time_unit,
        timed_by_user=time_column is None and bool(file.options.rate),
        dialect=header.dialect,
        unsure=unsure,
    )
    readings = rows.values[:, 1:]
    for index, (kind, sensor) in enumerate(header.sensors.items()):
        _add_sensor(file, log, kind, sensor.unit, Series(times, readings[:, 3 * index : 3 * index + 3]))
    return log


def _read_rows(file: TextFile, header: Header, time_column: _TimeColumn | None) -> tuple[Rows, float]:
    """Return one IMU's rows in order, which start with their ticks and readings, and the ticks' origin."""
    table = table_of(file)
    readings = [column for sensor in header.sensors.values() for column in sensor.columns]
    # Without times, any column will do to make room for the rows' numbers.
    first = time_column or _TimeColumn(readings[0])
    nanoseconds = find_column(header.names, first.clock.nanoseconds)
    instance = find_column(header.names, header.dialect.instance)
    extras = [column for column in (nanoseconds, instance) if column is not None]
    columns = [first.number, *readings, *extras]
    width = max(len(header.names), table.width)
    rows, origin = table.read(columns, width, "the header", time_first=time_column is not None)
    if instance is not None:
        rows = _first_instance(file, rows)
    if time_column is None:
        rows.values[:, 0] = np.arange(len(rows))
    rows = rows.where(find_tracked(file, rows, needed=[0]))
    ticks = rows.values[:, 0]
    if nanoseconds is not None:
        # Beside seconds since 1970, a float64 has no room for them.
        origin += float(ticks[0])
        ticks[:] = ticks - ticks[0] + np.nan_to_num(rows.values[:, 1 + len(readings)]) * SECONDS_PER["NS"]
    if first.clock.period:
        ticks[:] = np.unwrap(ticks, period=first.clock.period)
    return in_time_order(file, rows), origin


def _first_instance(file: TextFile, rows: Rows) -> Rows:
    """Return the rows with the lowest number in their last column."""
    instances = np.nan_to_num(rows.values[:, -1])
    numbers = np.unique(instances)
    if len(numbers) < 2:
        return rows
    file.notes.append(f"The log holds {len(numbers):,} IMUs; took number {numbers[0]:g}")
    return rows[instances == numbers[0]]


def _filled_column(table: Table, names: list[str], clock: Clock) -> _TimeColumn | None:
    """Return the clock's column, unless it is absent or was left empty."""
    number = find_column(names, clock.pattern)
    if number is None or all(map(is_missing, table.first_cells(number))):
        return None
    return _TimeColumn(number, unit_named(name_and_unit(names[number])[1]), clock)


def _find_counter(table: Table, header: Header) -> _TimeColumn | None:
    counter = header.dialect.counter
    return _filled_column(table, header.names, counter) if counter else None


def _find_time_column(table: Table, header: Header) -> _TimeColumn | None:
    for clock in header.dialect.clocks:
        if column := _filled_column(table, header.names, clock):
            return column
    # A spreadsheet rounds Sensor Logger's nanoseconds in `time`, but leaves these.
    for number, name in enumerate(header.names):
        if name.lower() == "seconds_elapsed":
            return _TimeColumn(number, "s")
    for number, meaning in enumerate(map(interpret, header.names)):
        if meaning.role == "time":
            return _TimeColumn(number, meaning.unit)
    return None


def _choose_time_unit(file: TextFile, stated: str, start: float, ticks: Floats) -> str:
    """Choose as for any table, but knowing that an IMU's readings are never seconds apart."""
    earlier_warnings = len(file.warnings)
    unit = choose_time_unit(file, stated, start, ticks)
    if unit == "FRAMES":
        raise file.error("an IMU's times cannot be frames")
    step = usual_step(ticks)
    is_guess = not stated and file.options.time_unit == "AUTO"
    if not is_guess or step * SECONDS_PER[unit] < _ABSURD_STEP_S:
        return unit
    plausible = [name for name, seconds in SECONDS_PER.items() if step * seconds <= LONGEST_STEP_S]
    if plausible:
        unit = plausible[0]
    rate = 1 / (step * SECONDS_PER[unit])
    # This replaces any warning about the first guess.
    del file.warnings[earlier_warnings:]
    file.warnings.append(f"The header names no time unit; took {unit.lower()}, which makes {rate:,.4g} Hz")
    return unit


def _add_sensor(file: TextFile, log: Log, kind: str, unit: str, readings: Series) -> None:
    """Add those of a sensor's readings that are whole, if there are any."""
    whole = np.isfinite(readings.values).all(axis=1)
    if not whole.any():
        return
    factor = unit_factor(kind, unit)
    if factor:
        log.unit_factors[kind] = factor
    elif unit and kind == GYROSCOPE and file.options.angle_unit == "AUTO":
        headings = table_of(file).headings
        cause = f"unknown gyroscope unit {quote(unit)}; give the angle unit if it is deg/s or rad/s"
        raise file.error(cause, headings[-1].line if headings else None)
    values = readings.values[whole]
    # A field in nanotesla can look just like 16 bits that have wrapped.
    _restore_signs(file, kind, values, may_be_16_bits=not factor and kind != MAGNETOMETER)
    if kind == ACCELEROMETER and not factor and log.dialect.counts_acceleration:
        factor = GRAVITY / (float(np.median(np.linalg.norm(values, axis=1))) or 1)
    values *= factor or 1
    log.sensors[kind] = Series(_spread_repeats(readings.times[whole]), values)
    if kind == GYROSCOPE:
        log.times = readings.times[whole]
        if _OWN_ROWS_SHARE < whole.mean() < 1:
            file.warnings.append(f"Left out {(~whole).sum():,} of the rows, which lack a gyroscope reading")


def _restore_signs(file: TextFile, kind: str, values: Floats, *, may_be_16_bits: bool) -> None:
    """Repair, in place, negative readings that were printed as unsigned integers."""
    if values.min() < 0:
        return
    largest = values.max()
    wrap = _WRAP_16_BITS if may_be_16_bits and largest < _WRAP_16_BITS else _WRAP_32_BITS
    if not 0.75 * wrap < largest < wrap or (values % 1).any():
        return
    # Readings that rest at mid-range have an offset, and no sign.
    if np.median(np.abs(values - wrap / 2)) < wrap / 4:
        return
    values[values >= wrap / 2] -= wrap
    file.warnings.append(f"The {kind}'s negative readings were printed as unsigned numbers; repaired them")


def _spread_repeats(times: Floats) -> Floats:
    """Return times in which the samples that a coarse clock stamped alike step evenly to the next stamp."""
    new_stamps = np.flatnonzero(np.diff(times, prepend=-np.inf))
    if len(new_stamps) == len(times):
        return times
    even = np.interp(np.arange(len(times)), new_stamps, times[new_stamps])
    return np.where(even - times < _LONGEST_SPREAD_S, even, times)
