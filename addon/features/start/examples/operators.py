"""Open Example, Back to My Scene, and the menu of examples."""

from pathlib import Path

from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Menu, OperatorProperties, UILayout

from ....ui.operator import Tool
from ....ui.sidebar import SUBJECT_ITEMS, is_open, open_subject
from ...earth.operators import show_pictures
from ...live.takes import recording
from ...track.files import absolute_path
from ...track.lock.running import present_run
from ...track.settings import PATH_OPTIONS
from . import way_back
from .catalog import EXAMPLES, example_in
from .files import usual_folder
from .opening import open_example

_EXAMPLE_ITEMS = [
    (example.identifier, example.label, example.description, example.icon, number)
    for number, example in enumerate(EXAMPLES.values())
]


def _obstacle_to_another_scene() -> str | None:
    # Both need their scene to stay in the window.
    if recording.current:
        return "Stop the recording first"
    return "Work on footage is under way; Esc cancels it" if present_run() else None


class VERSOR_OT_open_example(Tool):
    bl_idname = "versor.open_example"
    bl_label = "Open Example"
    bl_description = "Build a finished example in a new scene. Your own scenes stay as they are"
    # Without REGISTER, since a redo panel would cover the example and build it again.
    bl_options = {"UNDO"}

    example: EnumProperty(name="Example", description="Which example to build", items=_EXAMPLE_ITEMS)
    folder: StringProperty(
        name="Folder",
        description="Where the example's footage, photograph or takes go. If empty, Blender's user folder",
        subtype="DIR_PATH",
        options=PATH_OPTIONS,
    )

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if not properties.is_property_set("example"):
            return cls.bl_description
        return f"{EXAMPLES[properties.example].description}.\nOpens in a new scene, and yours stays as it is"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return _obstacle_to_another_scene()

    def run(self, context: Context) -> None:
        example = EXAMPLES[self.example]
        folder = Path(absolute_path(self.folder)) if self.folder else usual_folder()
        subject = next(subject for subject, *_ in SUBJECT_ITEMS if is_open(context, subject))
        way_back.remember(context)
        try:
            open_example(context, example, folder)
            subject = example.subject
        finally:
            # The tools that build it open their own subjects, also when a later one fails.
            open_subject(context, subject)
        if subject == "EARTH":
            show_pictures(context)
        self.report({"INFO"}, f"Opened the example {example.label} in a new scene")


class VERSOR_OT_leave_example(Tool):
    bl_idname = "versor.leave_example"
    bl_label = "Back to My Scene"
    bl_description = "Show your own scene again, as you left it. The example stays among the file's scenes"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if not example_in(context.scene):
            return "This scene is not an example"
        return _obstacle_to_another_scene() if way_back.own_scene() else "The file has only examples"

    def run(self, context: Context) -> None:
        if scene := way_back.own_scene():
            way_back.go_back(context, scene)


class VERSOR_MT_examples(Menu):
    bl_label = "Examples"
    bl_description = "Open a finished scene for one of the main jobs"

    def draw(self, context: Context) -> None:
        draw_examples(self.layout)


def draw_examples(layout: UILayout) -> None:
    for example in EXAMPLES.values():
        button = layout.operator("versor.open_example", text=example.label, icon=example.icon)
        button.example = example.identifier
