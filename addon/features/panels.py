"""The subjects of the sidebar, and the features that make up each, in the order of the menu."""

from typing import NamedTuple

from ..ui.feature import Feature
from .annotate import registration as annotate
from .earth.globe import registration as globe
from .earth.orbit import registration as orbit
from .earth.sun import registration as sun
from .lab import registration as lab
from .lab.flight import registration as flight
from .lab.magnetic import registration as magnetic
from .lab.phase_space import registration as phase_space
from .lab.spherical import registration as spherical
from .live import registration as live
from .live.phone import registration as phone
from .live.sources import registration as sources
from .live.takes import registration as takes
from .live.takes.stage import registration as stage
from .perspective.binocular import registration as binocular
from .perspective.guides import registration as guides
from .perspective.homogeneous import registration as homogeneous
from .perspective.match import registration as match
from .perspective.projection import registration as projection
from .rotate import registration as rotate
from .rotate.animation import registration as animation
from .rotate.gimbal import registration as gimbal
from .rotate.mechanisms import registration as mechanisms
from .sequence import registration as sequence
from .start import registration as start
from .start.check import registration as check
from .track import registration as track
from .track.compare import registration as compare
from .track.composite import registration as composite
from .track.lock import registration as lock
from .track.refine import registration as refine


class Panel(NamedTuple):
    name: str
    label: str
    features: tuple[Feature, ...]


PANELS = (
    Panel("start", "Start", (start.FEATURE, check.FEATURE)),
    Panel("sequence", "Sequence", (sequence.FEATURE,)),
    Panel("rotate", "Rotate", (rotate.FEATURE, mechanisms.FEATURE, gimbal.FEATURE)),
    Panel("repair", "Repair", (animation.FEATURE,)),
    Panel(
        "track", "Track", (track.FEATURE, lock.FEATURE, composite.FEATURE, refine.FEATURE, compare.FEATURE)
    ),
    Panel("live", "Live", (sources.FEATURE, phone.FEATURE, takes.FEATURE, stage.FEATURE, live.FEATURE)),
    Panel(
        "perspective",
        "Perspective",
        (projection.FEATURE, match.FEATURE, guides.FEATURE, binocular.FEATURE, homogeneous.FEATURE),
    ),
    Panel("annotate", "Annotate", (annotate.FEATURE,)),
    Panel("earth", "Earth & Sky", (globe.FEATURE, sun.FEATURE, orbit.FEATURE)),
    Panel(
        "lab", "Lab", (lab.FEATURE, spherical.FEATURE, phase_space.FEATURE, flight.FEATURE, magnetic.FEATURE)
    ),
)
