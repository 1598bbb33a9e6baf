"""Locking a camera that has no log. This runs in a child process, and must not import Blender."""

from dataclasses import replace
from functools import partial

import numpy as np

from ....core import quaternion
from ....core._arrays import Floats
from ....core._solve.solve import Camera, Progress, Solver, between
from ....core.track import Track
from ....footage import matching
from ....footage.matching import Job, Match
from ....streams.child_call import Report

# Between Blender's camera axes and the solver's: half a turn about X.
_FLIP = np.diag([1.0, -1.0, -1.0])
# The share of the progress at which the features have been followed, and the turns found.
_FOLLOWED, _TURNS_FOUND = 0.3, 0.6


class _TurnFinder(Solver):
    def turns(self, progress: Progress) -> Floats:
        """Return each picture's orientation in Blender's camera axes, in a world of the solver's own."""
        return quaternion.from_matrix(self._picture_alone(progress).shot.orientations @ _FLIP)


def match_picture(job: Job, report: Report) -> Match:
    """Lock as if a gyroscope had logged the turns that the picture shows, from the log's first pose on."""
    sightings = job.sightings
    if sightings is None:
        sightings = matching.follow(job.clip, lambda step, share: report(step, share * _FOLLOWED))
    optics = job.optics
    camera = Camera(
        job.times,
        optics.lens,
        is_lens_known=optics.is_lens_known,
        zooms=optics.zooms,
        readout=optics.readout,
        is_readout_known=optics.is_readout_known,
        scan=job.clip.scan,
    )
    finder = _TurnFinder(sightings, camera, job.log)
    turns = finder.turns(between(partial(report, "Finding the move"), _FOLLOWED, _TURNS_FOUND))
    assert job.log.quaternions is not None
    into_world = quaternion.right_quotient(job.log.quaternions[0], turns[0])
    log = Track(job.times, None, quaternion.multiply(into_world, turns))

    def report_rest(step: str, share: float) -> None:
        report(step, _TURNS_FOUND + share * (1 - _TURNS_FOUND))

    found = matching.match(replace(job, goal="LOCK", log=log, offset=0.0, sightings=sightings), report_rest)
    # There was no tracker whose slip could be compared.
    return replace(found, before=None)
