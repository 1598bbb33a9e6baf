"""A constellation of 1,000 satellites, with both builds of sgp4, against a key on every frame."""

import runpy
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
from sgp4 import api, model
from timing import ratio, seconds

walker = runpy.run_path(str(Path(__file__).parents[1] / "examples/gallery/constellation.py"))["walker"]


def clear() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def insert_each(text: str) -> None:
    lines = text.splitlines()
    for name, first, second in zip(lines[::3], lines[1::3], lines[2::3], strict=True):
        satellite, item = model.Satrec.twoline2rv(first, second), bpy.data.objects.new(name, None)
        for frame in range(241):
            item.location = satellite.sgp4_tsince(frame * 0.4545)[1]
            item.keyframe_insert("location", frame=frame)


def measure() -> Iterator[str]:
    text, installed = walker(40, 25), api.Satrec
    peer = seconds(lambda: insert_each(text), 1, clear)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "walker.tle")
        path.write_text(text)
        # The extension's ZIP has the pure-Python build, and pip installs the compiled one.
        for label, build in (("pure-Python", model.Satrec), ("pip's", installed)):
            api.Satrec = build
            ours = seconds(lambda: bpy.ops.versor.add_constellation(filepath=str(path)), 2, clear)
            yield ratio(f"1,000 satellites, {label} sgp4", ours, "sgp4 and keyframe_insert", peer)
