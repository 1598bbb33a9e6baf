import numpy as np
import pytest

from support import filming
from versor import formats


@pytest.fixture(autouse=True)
def _footage_for_locking(request, tmp_path):
    """Filming needs scipy, which the scenario does not have inside Blender."""
    if "scenario_lock" in request.node.name or "scenario_job_footage" in request.node.name:
        shot = filming.Filming(start=1.237, distortion=(-0.1, 0, 0, 0))
        shot.write(tmp_path / "yard.mp4")
        formats.write(filming.tracker_log(filming.walk, 4), tmp_path / "yard.csv")
        # A spot on the floor, in each picture, in pixels from the top left.
        np.savetxt(
            tmp_path / "spot.txt", [shot.project(index, [(1, 1, 0)])[0] for index in range(shot.count)]
        )
