"""Placing a track: at an object, on a reference, or on marked points."""

import math
from typing import Any

import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)
from bpy.types import Context, Object

from ...core import fit, quaternion
from ...core.errors import VersorError
from ...core.track import Track
from ...scene import _track_files, _track_reference, _track_source, _track_start
from ...scene._body import Body
from ...scene._poses import find_body, world_orientation, world_position
from ...scene._space import check_evaluated
from ...scene._timeline import units_per_metre
from ...scene._track_refine import PROPERTY, STORED_ANGLES, VERSION, cleaned, mounted, pivot_of, shifted
from .._widgets import length
from . import _updates
from ._cleanup import Compared, RefineTool

_POOR_FIT = math.radians(5)


def _unplaced(context: Context, item: Object, settings: Any, *, filters: bool = True) -> Track:
    source = _track_source.source_track(context, item)
    track, *_ = cleaned(
        context,
        settings,
        source,
        _track_source.breaks_in(source, _track_files.reading_of(item)),
        filters=filters,
    )
    return mounted(settings, shifted(settings, track))


def _residual(context: Context, placement: fit.Placement) -> str:
    parts = []
    if len(distances := placement.distances * units_per_metre(context.scene)):
        typical, worst = (
            length(context, float(each)) for each in (np.sqrt(np.mean(distances**2)), distances.max())
        )
        parts.append(f"{typical} RMS, {worst} at most")
    if len(placement.angles):
        parts.append(f"{math.degrees(np.sqrt(np.mean(placement.angles**2))):.2f}° RMS")
    return f"Residual {'; '.join(parts)}" if parts else ""


class PlacingTool(RefineTool):
    def place(self, context: Context, item: Object, placement: fit.Placement) -> list[str]:
        if not 1e-6 <= placement.scale <= 1e6:
            raise VersorError(f"The fit would scale the track by {placement.scale:.3g}; check the reference")
        start = placement.move(pivot_of(_track_source.source_track(context, item))) * units_per_metre(
            context.scene
        )
        report = _residual(context, placement)
        changes = {
            "use_placement": True,
            "location": start.tolist(),
            "rotation": STORED_ANGLES.nearest(placement.rotation, np.zeros(3)).tolist(),
            "scale": placement.scale,
            "fit_report": report,
        }
        warnings = _updates.apply(context, item, changes)
        if report:
            self.report({"INFO"}, report)
        return (
            warnings + ["The points lie on a line, so the roll about it is a guess"] * placement.roll_is_free
        )


class Scaling:
    use_scale: BoolProperty(
        name="Fit Scale",
        description="Resize the track too. If not given, as on the panel",
        options={"SKIP_SAVE"},
    )

    def scales(self: Any, settings: Any) -> bool:
        if not self.properties.is_property_set("use_scale"):
            self.use_scale = settings.use_fit_scale
        return bool(self.use_scale)


class VERSOR_OT_start_track_at(PlacingTool):
    bl_idname = "versor.start_track_at"
    bl_label = "Start Track at Object"
    bl_description = "Move and turn the whole track so that it starts where an object now is"

    reference: StringProperty(
        name="Object", description="The object to start at. If empty, the panel's", options={"SKIP_SAVE"}
    )
    turn: EnumProperty(
        name="Turn",
        description="How much of the object's orientation the track takes",
        items=[
            ("HEADING", "Heading", "Turn about the vertical only, so that the ground stays level", 0),
            ("FULL", "Full", "Start with exactly the object's orientation", 1),
            ("NONE", "None", "Only move the track", 2),
        ],
    )

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        other = find_body(context.scene, self.reference).owner if self.reference else settings.reference
        if other is None:
            raise VersorError("Choose an object to start at")
        _track_reference.check_independent(item, other)
        check_evaluated(context, other)
        size = settings.scale if settings.use_placement else 1.0
        track = fit.Placement(quaternion.IDENTITY, np.zeros(3), size).apply(
            _unplaced(context, item, settings)
        )
        placement = fit.start_at(
            track,
            world_position(Body(other)) / units_per_metre(context.scene),
            None if self.turn == "NONE" else world_orientation(Body(other)),
            keep_level=self.turn == "HEADING",
        )
        return self.place(context, item, fit.Placement(placement.rotation, placement.shift, size))


class VERSOR_OT_step_track_back(RefineTool):
    bl_idname = "versor.step_track_back"
    bl_label = "Step Track Back"
    bl_description = (
        "Move the whole track so that the camera starts by looking at the object that it is inside"
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) or (
            None
            if _track_start.blocker_of(context, context.active_object)
            else "The camera does not start inside an object"
        )

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        blocker = _track_start.blocker_of(context, item)
        assert blocker
        way = _track_start.way_out(context, item, blocker)
        if not _track_start.has_path(item):
            _track_start.shift(item, way)
            return []
        changes: dict[str, Any] = {"use_placement": True, "fit_report": ""}
        if settings.use_placement:
            start = np.array(settings.location)
        else:
            start = pivot_of(_track_source.source_track(context, item)) * units_per_metre(context.scene)
            changes |= {"rotation": (0, 0, 0), "scale": 1}
        return _updates.apply(context, item, changes | {"location": (start + way[:]).tolist()})


class VERSOR_OT_fit_track(Compared, Scaling, PlacingTool):
    bl_idname = "versor.fit_track"
    bl_label = "Fit Track to Reference"
    bl_description = "Move and turn the whole track to lie on an animated object's path, or another file's"

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        track = _unplaced(context, item, settings, filters=False)
        reference = self.reference_track(context, item, settings)
        placement = fit.fit_to_reference(track, reference, scale=self.scales(settings))
        warnings = self.place(context, item, placement)
        if len(placement.angles) and np.median(placement.angles) > _POOR_FIT:
            warnings.append("The two still look different ways; find the time offset and the mount first")
        return warnings


class VERSOR_OT_fit_track_to_marks(Scaling, PlacingTool):
    bl_idname = "versor.fit_track_to_marks"
    bl_label = "Fit Track to Marks"
    bl_description = "Move and turn the whole track to pass its marked points on their frames"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return super().obstacle(context) or (
            None if getattr(context.active_object, PROPERTY).marks else "Add a mark first"
        )

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        times = _track_source.times_at(context, item, [mark.frame for mark in settings.marks])
        points = np.array([mark.location[:] for mark in settings.marks]) / units_per_metre(context.scene)
        track = _unplaced(context, item, settings)
        return self.place(context, item, fit.fit_to_points(track, times, points, scale=self.scales(settings)))


class VERSOR_OT_add_track_mark(RefineTool):
    bl_idname = "versor.add_track_mark"
    bl_label = "Add Track Mark"
    bl_description = "Note that the track should be at the 3D cursor on this frame"

    frame: FloatProperty(name="Frame", description="If not given, the present frame", options={"SKIP_SAVE"})
    location: FloatVectorProperty(
        name="Location",
        description="If not given, the 3D cursor's",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        for name, value in (
            ("frame", context.scene.frame_float),
            ("location", context.scene.cursor.location),
        ):
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
        mark = (
            next((each for each in settings.marks if each.frame == self.frame), None) or settings.marks.add()
        )
        settings.version, mark.frame, mark.location = VERSION, self.frame, self.location
        return []


class VERSOR_OT_remove_track_mark(RefineTool):
    bl_idname = "versor.remove_track_mark"
    bl_label = "Remove Track Mark"
    bl_description = "Remove a marked point"

    index: IntProperty(
        name="Index", description="Which mark, from 0. -1 is the last", default=-1, options={"SKIP_SAVE"}
    )

    def work(self, context: Context, item: Object, settings: Any) -> list[str]:
        count = len(settings.marks)
        if not -count <= self.index < count:
            raise VersorError(f"There is no mark {self.index}; the track has {count}")
        settings.marks.remove(self.index % count)
        return []


CLASSES = (
    VERSOR_OT_start_track_at,
    VERSOR_OT_step_track_back,
    VERSOR_OT_fit_track,
    VERSOR_OT_fit_track_to_marks,
    VERSOR_OT_add_track_mark,
    VERSOR_OT_remove_track_mark,
)
