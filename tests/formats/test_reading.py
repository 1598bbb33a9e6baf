"""Our own samples, as devices and spreadsheets write them."""

import re

import pytest
from numpy.testing import assert_allclose

from support.rotations import about, degrees_apart
from support.samples import AXES, Poses, read_with_evo, save, text_of, wander
from versor import VersorError, formats
from versor.core.track import Track

POSES = wander()
every_format = pytest.mark.parametrize("format", AXES)


def assert_holds(reading, poses=POSES):
    assert_allclose(reading.track.positions, poses.positions, atol=1e-8)
    assert degrees_apart(reading.track.quaternions, poses.rotations) < 1e-6
    if reading.track.timed:
        assert_allclose(reading.track.times, poses.times, atol=2e-6)


def on_rows(change):
    """A change of the cells of every data row."""

    def rewrite(text):
        lines = text.splitlines()
        return "\n".join(line if line[0] in "#t" else change(re.split("[ ,]", line)) for line in lines) + "\n"

    return rewrite


def with_semicolons(text):
    lines = [";".join(line.split("," if "," in line else " ")) for line in text.splitlines()]
    return "\n".join(lines).replace(".", ",") + "\n"


VARIANTS = {
    "as written": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: f"# Prise numéro 2\n{text}".encode("cp1252"),
    "title rows": lambda text: f"Take 3 of the garden\n\n{text}",
    "blank rows": lambda text: text.replace("\n", "\n\n"),
    "no last line end": str.rstrip,
    "zeros after a power cut": lambda text: text + "\0" * 500,
    "decimal commas": with_semicolons,
    "tabs": on_rows("\t".join),
    "aligned": on_rows(lambda cells: "".join(f"{cell:>22}" for cell in cells)),
    "trailing separators": on_rows(lambda cells: ",".join(cells) + ",,"),
    "quotes": on_rows(lambda cells: ",".join(f'"{cell}"' for cell in cells)),
    "capitals": str.upper,
    "a date and a rate above": lambda text: f"2025-01-31 10:00\n30\nExported by the tracker\n{text}",
    "a code fence": lambda text: f"```\n{text}```\n",
    "comments between": lambda text: text.replace("\n", "\n# fine\n"),
}


@every_format
@pytest.mark.parametrize("variant", VARIANTS)
def test_ordinary_files_give_the_clean_result(tmp_path, format, variant):
    reading = formats.read(save(tmp_path, VARIANTS[variant](text_of(POSES, format))))
    assert (reading.format, reading.warnings) == (format, ())
    assert_holds(reading)


def test_files_longer_than_a_block(tmp_path):
    poses = wander(25_000, rate=1000)
    lines = text_of(poses, "tum").splitlines()
    assert_holds(formats.read(save(tmp_path, "\n".join(lines))), poses)
    lines[24_000] += " 7"
    with pytest.raises(VersorError, match="line 24001: the row has 9 values"):
        formats.read(save(tmp_path, "\n".join(lines)))


@pytest.mark.parametrize("irregular", ["", "# A comment makes the rows be read cell by cell\n"])
def test_nanoseconds_are_subtracted_as_integers(tmp_path, irregular):
    poses = wander(3, rate=1e9 / 3)
    reading = formats.read(save(tmp_path, text_of(poses, "euroc_pose") + irregular))
    assert_allclose(reading.track.times, [0, 3e-9, 6e-9], rtol=1e-12)


def test_columns_in_any_order_with_units(tmp_path):
    text = (
        "QZ,Time (ms),qw,X [mm],y [mm],z [mm],qx,qy,note\n0,500,1,1000,0,0,0,0,go\n1,1500,0,0,2000,0,0,0,\n"
    )
    reading = formats.read(save(tmp_path, text))
    assert_holds(reading, Poses([0, 1], [[1, 0, 0], [0, 2, 0]], about("z", [0, 180])))
    assert reading.warnings == ("Ignored the columns 'note'",)


def test_a_commented_header_overrides_tums_column_order(tmp_path):
    reading = formats.read(save(tmp_path, "# time x y z qw qx qy qz\n5 1 2 3 1 0 0 0\n"))
    assert degrees_apart(reading.track.quaternions, about("x", [180])) < 1e-9


def test_stray_spaces_are_no_error(tmp_path):
    reading = formats.read(save(tmp_path, "0.0  1 2 3 0 0 0 1 \r\n0.5\t2 2 3 0 0 0 1\r\n"))
    assert reading.track.positions.tolist() == [[1, 2, 3], [2, 2, 3]]


def test_rows_newest_first(tmp_path):
    header, *rows = text_of(POSES, "csv").splitlines()
    assert_holds(formats.read(save(tmp_path, "\n".join([header, *reversed(rows)]))))


def test_what_is_mended_or_lost_is_counted(tmp_path):
    rows = ["0,0,0,0,1,0,0,0", "2,2,0,0,1,0,0,0", "1,1,0,0,2,0,0,0", "3,,,,,,,", "4,0,0,0,0,0,0,0", "5,5,0"]
    reading = formats.read(save(tmp_path, "\n".join(["time,x,y,z,qw,qx,qy,qz", *rows])))
    assert reading.track.positions[:, 0].tolist() == [0, 1, 2]
    assert [
        re.search(r"cut off|2 rows \(from line 5\)|Normalized|backward", w)[0] for w in reading.warnings
    ] == [
        "cut off",
        "2 rows (from line 5)",
        "Normalized",
        "backward",
    ]


def test_a_last_number_that_lost_digits_is_noticed(tmp_path):
    reading = formats.read(save(tmp_path, "0 1 2 3 0 0 0.6 0.8\n1 1 2 3 0 0 0.6 0.8\n2 1 2 3 0 0 0.28 0.9"))
    assert (len(reading.track), reading.warnings) == (2, ("Line 3, the last, is cut off and was left out",))


def test_inferred_axes_are_said_and_can_be_overridden(tmp_path):
    path = save(tmp_path, "0 0 0 0 0 0 0 1\n1 0 0 2 0 0 0 1\n")
    inferred, told = formats.read(path), formats.read(path, world_axes="blender")
    assert inferred.track.positions[1].tolist() == [0, 2, 0]
    assert "first pose is the identity" in inferred.notes[0]
    assert (told.track.positions[1].tolist(), told.notes) == ([0, 0, 2], ())


GOOD = "0 1 2 3 0 0 0 1\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.0 1 2 0 0 0 1", "line 1: the row has 7 values, but TUM needs 8"),
        (GOOD * 2 + "1 1 2 0 0 0 1\n" + GOOD, "line 3: the row has 7 values, but TUM needs 8"),
        ("1 1 2 0 0 0 1\n" + GOOD, "line 1: the row has 7 values, but TUM needs 8"),
        (GOOD + "1 1 two 3 0 0 0 1\n", "line 2: 'two' in column 3 is not a number"),
        (GOOD + "1 1 1e999 3 0 0 0 1\n", "line 2: '1e999' in column 3 is too large"),
        (GOOD + "1 1 1e200 3 0 0 0 1\n", "line 2: a number is too large"),
        (GOOD * 3, "line 2: every row has the same time"),
        ("0 1 2 3 0 0 0 0\n", "line 1: no row holds a whole pose"),
        (
            "0 0.6 0 0 0.3 4 5 6\n",
            "line 1: the row has 8 values like TUM's, but its last four are not a unit",
        ),
        ("2 0 0 0 0 1 0 0 0 0 1 0\n", "line 1: the row's 3x3 part is not a rotation"),
        ("time,x,y,z,qw,qx,qy\n0,1,2,3,1,0,0\n", "line 1: the header has no column for qz"),
        ("time,x,y,z,x\n0,1,2,3,1\n", "line 1: columns 'x' and 'x' both hold x"),
        ("time,x (furlongs),y,z\n0,1,2,3\n", "line 1: unknown length unit 'furlongs'"),
        ("time;x;y;z\n0,5;1,5;1.234;3\n", "line 2: '1.234' in column 3 is ambiguous"),
        ("time,x,y,z,qw,qx,qy,qz\n", "line 1: found no rows of numbers"),
        ("# nothing here\n", "holds no poses"),
        ("", "empty"),
        (bytes(range(256)) * 9, "binary"),
        ("1 " * 2_000_000, "line 1: the line is over"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_bad_file_names_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(VersorError, match=r"^track\.txt.*" + re.escape(message)):
        formats.read(save(tmp_path, content))


@pytest.mark.parametrize("format", ["tum", "kitti", "csv"])
def test_what_is_written_reads_back(tmp_path, format):
    track = formats.read(save(tmp_path, text_of(POSES, "csv"))).track
    path = tmp_path / f"out.{format}"
    assert formats.write(track, path) == format
    assert_holds(formats.read(path))
    if format != "csv":
        theirs = read_with_evo(path, format).in_blender(format)
        assert_allclose(theirs.positions, POSES.positions, atol=1e-8)
        assert degrees_apart(theirs.rotations, POSES.rotations) < 1e-6


def test_our_own_tum_is_never_taken_for_other_axes(tmp_path):
    track = Track([0, 1], [[0, 0, 0], [0, 0, 2]], [[0, 1, 0, 0]] * 2)
    formats.write(track, tmp_path / "up.tum")
    assert formats.read(tmp_path / "up.tum").track.positions[1].tolist() == [0, 0, 2]


def test_the_first_version_of_our_csv(tmp_path):
    text = "time,x,y,z,qw,qx,qy,qz,focal_length_mm\n0.0,1.0,2.0,3.0,1.0,0.0,0.0,0.0,35.0\n"
    formats.write(formats.read(save(tmp_path, text)).track, tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text() == text


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = save(tmp_path, "precious", "out.tum")
    with pytest.raises(VersorError, match="TUM needs orientations"):
        formats.write(Track([0], [[1, 2, 3]]), path)
    assert ([each.name for each in tmp_path.iterdir()], path.read_text()) == (["out.tum"], "precious")
