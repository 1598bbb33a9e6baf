"""Drawing the panels and overlays beside a 200,000-pose track, in the program that VERSOR_BLENDER names."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench_import import write_walk

HERE = Path(__file__).parent


def _run(*command: object, folder: Path) -> None:
    environment = {**os.environ, "BLENDER_USER_RESOURCES": str(folder / "profile")}
    done = subprocess.run(list(map(str, command)), env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def _times(blender: str, folder: Path) -> dict:
    builder, package = next(Path(sys.prefix).glob("**/bl_pkg/cli/blender_ext.py")), folder / "versor.zip"
    build = ("build", "--source-dir", HERE.parent, "--output-filepath", package)
    _run(sys.executable, builder, *build, folder=folder)
    install = ("extension", "install-file", "--repo", "user_default", "--enable", package)
    _run(blender, "--command", *install, folder=folder)
    write_walk(folder / "walk.tum", 200_000)
    start = f"import sys; sys.path += {[str(HERE), str(HERE.parent / 'tests/gui')]}; import draw_scenario"
    options = ("--enable-event-simulate", "--python-exit-code", "1", "--python-expr", start)
    screen = ("xvfb-run", "-a", "-s", "-screen 0 1000x700x24", "timeout", "400")
    _run(*screen, blender, *options, "--", folder, folder=folder)
    return json.loads((folder / "times.json").read_text())


def measure() -> Iterator[str]:
    blender = os.environ.get("VERSOR_BLENDER")
    if not (blender and shutil.which("xvfb-run")):
        yield "skipped: needs xvfb-run, and VERSOR_BLENDER set to the full Blender program"
        return
    with tempfile.TemporaryDirectory() as folder:
        times = _times(blender, Path(folder))
    yield "median CPU time of a redraw, in the scene where it is slowest (target 2 ms)"
    for name, took in sorted(times["seconds"].items(), key=lambda entry: -entry[1]):
        yield f"{name:<44}{took * 1000:8.2f} ms"
    yield f"not shown in these scenes: {', '.join(times['hidden']) or 'none'}"
