from support.samples import save
from versor.cli import main


def test_a_join_of_two_segments_counts_as_a_gap(tmp_path, capsys):
    points = [f'<trkpt lat="60.00{n}" lon="10"><time>2020-01-01T00:00:0{n}Z</time></trkpt>' for n in range(6)]
    segments = "".join(f"<trkseg>{''.join(part)}</trkseg>" for part in (points[:3], points[3:]))
    assert main(["info", str(save(tmp_path, f"<gpx><trk>{segments}</trk></gpx>", "walk.gpx"))]) == 0
    gaps = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("Gaps:"))
    assert gaps.split()[1].rstrip(",") == "1"
