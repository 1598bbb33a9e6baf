"""What every operator shares: undo, a reason when greyed out, and errors as messages."""

from collections.abc import Iterable
from typing import cast

from bpy.types import Context, FileHandler, Object, Operator, bpy_struct

from ..core.errors import VersorError
from ..scene.fcurves.unkeyed import preserving_unkeyed_pose
from ..scene.objects.body import active_body, selected_bodies
from ..scene.properties import check_finite
from .sidebar import Subject, open_subject


def _check_arguments(arguments: bpy_struct) -> None:
    """Raise VersorError if a number among an operator's arguments, or in a list of them, is not finite."""
    for prop in arguments.bl_rna.properties:
        if prop.type == "FLOAT":
            check_finite(getattr(arguments, prop.identifier), prop.name)
        elif prop.type == "COLLECTION":
            for entry in getattr(arguments, prop.identifier):
                _check_arguments(entry)


def _objects_in_use(context: Context) -> set[Object]:
    """The selected and active objects, or the armatures of the selected and active bones."""
    objects = {body.owner for body in selected_bodies(context)}
    if active := active_body(context):
        objects.add(active.owner)
    return objects


def object_mode_obstacle(context: Context, *also_allowed: str) -> str | None:
    """The `obstacle` of a tool that works only in Object Mode, or also in the other modes named."""
    return None if context.mode in ("OBJECT", *also_allowed) else "Switch to Object Mode"


class Tool(Operator):
    """The base of Versor's operators. Override `run` in place of `execute`, and `obstacle` of `poll`."""

    bl_options = {"REGISTER", "UNDO"}
    # This is cast, since Blender would take an annotation for a property.
    opens_subject = cast(Subject | None, None)
    """Where the work goes on in the sidebar, for a tool that a drop or a menu may start."""

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        """Return why the tool cannot be used now, which its greyed-out button shows, or None if it can."""
        return None

    def run(self, context: Context) -> Iterable[str] | None:
        """Do the work and return warnings, or raise VersorError before changing anything."""
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Context) -> bool:
        if reason := cls.obstacle(context):
            cls.poll_message_set(reason)
        return not reason

    def execute(self, context: Context) -> set[str]:
        try:
            _check_arguments(self.properties)
            with preserving_unkeyed_pose(_objects_in_use(context)):
                warnings = self.run(context)
        except VersorError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if self.opens_subject:
            open_subject(context, self.opens_subject)
        distinct_warnings = dict.fromkeys(warnings or ())
        for warning in distinct_warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


class SelectionTool(Tool):
    """A tool for the selected objects, or the selected bones in Pose Mode."""

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if selected_bodies(context):
            return None
        return "Select a bone" if context.mode == "POSE" else "Select an object"


class DropHandler(FileHandler):
    """Takes files that are dropped on the 3D viewport or the Outliner."""

    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return context.area is not None and context.area.type in ("VIEW_3D", "OUTLINER")
