"""Bad files in the vendors' formats get one line that names the cause."""

import pytest

from support import vendor_samples as vendor
from support.samples import save
from versor.core.errors import VersorError
from versor.formats import read

FRAME = '{"transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]}'
CUE = "1\n00:00:00,000 --> 00:00:01,000\n"
BAD = {
    "nested too deeply": lambda: '{"frames": ' + "[" * 200_000,
    "over the limit of 2,500,000 lists": lambda: '{"frames": [' + "[]," * 3_000_000,
    "line 2: this is not valid JSON": lambda: '{"frames":\n[{"file',
    'no list of "frames"': lambda: '{"fl_x": 1}',
    'frame 2 has no "transform_matrix"': lambda: f'{{"frames": [{FRAME}, 5]}}',
    "every matrix is mirrored": lambda: f'{{"frames": [{FRAME.replace("1", "-1")}]}}',
    "'fl_x' is not a usable number": lambda: f'{{"fl_x": [], "frames": [{FRAME}]}}',
    "DOCTYPE or entities": lambda: '<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>',
    "undefined entity": lambda: "<gpx>&a;</gpx>",
    "XML is nested too deeply": lambda: "<gpx>" + "<a>" * 1000,
    "a tag or text is over": lambda: '<gpx a="' + "x" * 5_000_000,
    "no track points": lambda: '<gpx><wpt lat="1" lon="2"/></gpx>',
    "line 2: lat 'north' is not a number": lambda: '<gpx>\n<trkpt lat="north" lon="2"/></gpx>',
    "subtitles hold no positions": lambda: CUE + "Hello there\n",
    "no satellite fix": lambda: CUE + "[latitude: 0.0] [longitude: 0.0]\n",
    "line 3: the line is over": lambda: CUE + "x" * 3_000_000,
    "line 2: expected an image's": lambda: "# Image list with two lines\n1 1 0 0 0 0 0 1 a.png\n",
    "poses in images.txt": lambda: "# Camera list\n1 SIMPLE_PINHOLE 2 2 1 1 1\n",
    "export objects or segments": lambda: "Trajectories\n100\n,,A:head\nFrame,Sub Frame,X,Y,Z\n1,0,1,2,3\n",
}


def refusal(path, format="AUTO", **options):
    with pytest.raises(VersorError) as caught:
        read(path, format, **options)
    message = str(caught.value)
    assert message.startswith(path.name) and "\n" not in message and len(message) < 250
    return message


@pytest.mark.parametrize("cause", BAD)
def test_the_message_names_the_cause(tmp_path, cause):
    assert cause in refusal(save(tmp_path, BAD[cause]()))


@pytest.mark.parametrize("format", vendor.SAMPLES)
@pytest.mark.parametrize(
    "content", [b"", b"\n\n", bytes(range(256)) * 9, b"hello\n", b"7 " * 600_000], ids=len
)
def test_naming_the_format_does_not_let_nonsense_in(tmp_path, format, content):
    refusal(save(tmp_path, content), format)


def test_markers_and_unknown_bodies_are_not_guessed_at(tmp_path):
    path = vendor.motive(tmp_path)
    assert "choose one of 'Stand', 'Crane'" in refusal(path, body="Dolly")
    assert "only markers" in refusal(save(tmp_path, path.read_text().replace("Rigid Body", "Marker")))


def test_numbered_rows_that_lack_a_column_are_not_taken_for_a_chan_file(tmp_path):
    assert "7 values" in refusal(save(tmp_path, "0 1 2 0 0 0 1\n1 1 2 0 0 0 1\n"))
