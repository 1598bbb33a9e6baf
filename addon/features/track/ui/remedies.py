"""Drawing a stored warning with what deals with it, and dismissing one that the user can live with."""

from bpy.props import StringProperty
from bpy.types import Context, Object, UILayout

from ....ui.operator import Tool
from ....ui.widgets import warning
from ..camera import camera_in_use
from ..compositor.settings import composite_of, has_composite
from ..record import has_source, track_record
from ..solution import lock_settings

# Warnings are stored as text, so words in one choose its operator and label, or the setting to show.
_BUTTONS = {
    "lens file": ("versor.load_lens", "Load Lens..."),
    "lock again": ("versor.lock_to_footage", "Lock Again"),
    "pins may help": ("versor.add_pin", "Add Pin"),
    "Reset Track": ("versor.reset_track", "Reset Track"),
    "but the file's lens": ("versor.set_footage", "Choose Footage..."),
    "each picture takes the next pose": ("versor.set_footage", "Choose Footage..."),
}
_SETTINGS = {
    "Set Frame Rate": "use_footage_rate",
    "tick Model": "use_model",
    "along its path": "aim",
    "camera axes": "camera_axes",
    "no frame numbers": "use_source_frames",
    "no points to load": "use_points",
    "which Blender does not render": "frame_start",
}


def acting_on(layout: UILayout, obj: Object) -> UILayout:
    """Return a layout whose buttons take this object for the active one."""
    column = layout.column()
    column.context_pointer_set("active_object", obj)
    return column


def draw_warning(layout: UILayout, context: Context, obj: Object, text: str) -> None:
    """Draw a warning about an object's track, lock or composite."""
    actions = acting_on(warning(layout, context, text), obj)
    for words, setting in _SETTINGS.items():
        if words.casefold() in text.casefold():
            actions.prop(track_record(obj), setting)
    if "Only Cycles" in text:
        actions.prop(context.scene.render, "engine", text="")
    for words, (operator, label) in _BUTTONS.items():
        if words in text:
            actions.operator(operator, text=label)
    actions.operator("versor.dismiss_track_warning", text="Dismiss").text = text


def _without_line(lines: str, text: str) -> str:
    return "\n".join(line for line in lines.splitlines() if text and line != text)


class VERSOR_OT_dismiss_track_warning(Tool):
    bl_idname = "versor.dismiss_track_warning"
    bl_label = "Dismiss Track Warning"
    bl_description = "Stop showing this warning. One about the file stays under Import Settings > Details"
    bl_options = {"UNDO"}

    text: StringProperty(name="Text", description="The warning. Empty for all", options={"SKIP_SAVE"})

    @staticmethod
    def _object(context: Context) -> Object | None:
        return context.active_object if has_source(context.active_object) else camera_in_use(context)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        obj = cls._object(context)
        if obj is None:
            return "Select a camera, or an object with an imported track"
        return None if obj.is_editable else "The object is linked from a library"

    def run(self, context: Context) -> None:
        obj = self._object(context)
        lock = lock_settings(obj)
        if lock.warnings:
            lock.warnings = _without_line(lock.warnings, self.text)
        for line in track_record(obj).remarks:
            if self.text in ("", line.text):
                line.name = "NOTE"
        if has_composite(context.scene):
            composite = composite_of(context.scene)
            composite.warnings = _without_line(composite.warnings, self.text)


CLASSES = (VERSOR_OT_dismiss_track_warning,)
