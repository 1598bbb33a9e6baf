"""The operators and the drawing that all kinds of rig share. `scene/rigs/kinds.py` says what a kind is.

    class VERSOR_OT_add_ring(AddRig):
        bl_idname = "versor.add_ring"
        bl_label = "Add Ring"
        bl_description = "Add a ring with a bead"
        kind = RING

    class VERSOR_PT_ring(SidebarPanel):
        def draw(self, context: Context) -> None:
            draw_add_button(self.layout, context, VERSOR_OT_add_ring)
            draw_rig(self.layout, context, RING)

The feature lists both in its `classes`, and the add operator in its `draw_menu`.
That operator is a `FormTool`, so it may have `fields` to fill in before the click.
"""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, cast

import bpy
from bpy.props import PointerProperty, StringProperty
from bpy.types import Context, Object, PropertyGroup, UILayout

from ..core.errors import VersorError
from ..scene.properties import Declaration
from ..scene.rigs import editing, framing, parts
from ..scene.rigs.kinds import AnyKind, PlanT, RigKind, SettingsT, SettingValues, kind_of, redeclare
from ..scene.rigs.rig import Rig
from .cameras import VERSOR_OT_use_camera, draw_way_back
from .form import FormTool
from .operator import Tool, object_mode_obstacle
from .widgets import Icon, SidebarPanel, facts, main_action, paragraph, split_layout, warning


def as_argument(setting: Declaration, **changes: object) -> Declaration:
    """Return a rig's setting as an operator's argument, with these keywords changed.

    An operator cannot hold a pointer, so it takes the data block's name.
    """
    keywords = setting.keywords
    if _is_pointer(setting):
        return StringProperty(
            name=keywords["name"], description=keywords["description"], options={"SKIP_SAVE"}
        )
    options = (keywords.get("options", set()) - {"ANIMATABLE"}) | {"SKIP_SAVE"}
    return redeclare(setting, options=options, **changes)


def _is_pointer(setting: Declaration) -> bool:
    return setting.function is PointerProperty


def _data_collection_name(pointer: Declaration) -> str:
    """Return the name in `bpy.data` of what a pointer setting points to, such as "images"."""
    id_type = pointer.keywords["type"]
    for collection in bpy.data.bl_rna.properties:
        if getattr(collection, "fixed_type", None) == id_type.bl_rna:
            return str(collection.identifier)
    raise TypeError(f"{id_type.__name__} is no type of data block")


def _find_data_block(pointer: Declaration, name: str) -> bpy.types.ID | None:
    """Return the data block of that name, or None for no name. Raises VersorError if there is none."""
    block: bpy.types.ID | None = getattr(bpy.data, _data_collection_name(pointer)).get(name)
    if name and not block:
        raise VersorError(f"There is no {pointer.keywords['type'].__name__.lower()} '{name}'")
    return block


class AddRig(FormTool):
    """Adds a rig. Its arguments are the settings of its `kind`, and any that it declares itself."""

    kind = cast(AnyKind, None)
    is_subject = True
    """Whether the rig is there to be looked at, so that a click also shows it."""

    def __init_subclass__(cls) -> None:
        if cls.kind:
            arguments = {name: as_argument(setting) for name, setting in cls.kind.declared.items()}
            cls.__annotations__ = arguments | inspect.get_annotations(cls)

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return object_mode_obstacle(context)

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        for name, setting in self.kind.declared.items():
            if _is_pointer(setting):
                layout.prop_search(self, name, bpy.data, _data_collection_name(setting))
            elif "HIDDEN" not in setting.keywords.get("options", ()):
                layout.prop(self, name)

    def settings(self, context: Context) -> SettingValues:
        """Return the new rig's settings, from the arguments."""
        values = self.kind.values_of(self)
        for name, setting in self.kind.declared.items():
            if _is_pointer(setting):
                values[name] = _find_data_block(setting, values[name])
        return values

    def run(self, context: Context) -> list[str]:
        startup_objects = framing.startup_objects(context)
        builder = editing.add(context, self.kind, self.settings(context))
        if self.is_subject and self.options.is_invoke:
            return [*builder.warnings, *self.show(context, builder.rig, startup_objects)]
        framing.make_renderable(context, builder.rig)
        return builder.warnings

    def show(self, context: Context, rig: Rig, startup_objects: list[Object] | None) -> list[str]:
        """Show a rig that was added with a click, and return warnings."""
        warnings = framing.show_new_rig(context, rig, startup_objects)
        if startup_objects:
            names = ", ".join(sorted(obj.name for obj in startup_objects))
            self.report({"INFO"}, f"Hid the startup scene's {names}")
        return warnings


class _RigTool(Tool):
    rig: StringProperty(
        name="Rig",
        description="The name of any object in the rig. If not given, the active object",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        if reason := object_mode_obstacle(context):
            return reason
        return None if any(kind_of(rig) for rig in Rig.all_in(context.scene)) else "Add a rig first"

    def draw(self, context: Context) -> None:
        """Leave Adjust Last Operation empty."""

    def chosen_object(self, context: Context) -> Object | None:
        return context.scene.objects.get(self.rig) if self.rig else context.active_object

    def chosen_rig(self, context: Context) -> Rig:
        rig = Rig.around(self.chosen_object(context))
        if rig is None or kind_of(rig) is None:
            raise VersorError(f"'{self.rig}' is no part of such a rig" if self.rig else "Select a rig")
        return rig


class VERSOR_OT_rig_rebuild(_RigTool):
    bl_idname = "versor.rig_rebuild"
    bl_label = "Rebuild Rig"
    bl_description = "Build the rig's parts and keys again from its settings"

    def run(self, context: Context) -> list[str]:
        return editing.rebuild(context, self.chosen_rig(context))


class VERSOR_OT_rig_frame(_RigTool):
    bl_idname = "versor.rig_frame"
    bl_label = "Frame Rig"
    bl_description = "Switch the scene to a camera that frames the rig. Your own camera stays where it is"

    def run(self, context: Context) -> list[str]:
        return framing.frame_rig(context, self.chosen_rig(context))


class VERSOR_OT_rig_remove(_RigTool):
    bl_idname = "versor.rig_remove"
    bl_label = "Remove Rig"
    bl_description = "Delete the rig. Your own objects in it stay where they are"

    def run(self, context: Context) -> list[str]:
        rig, obj = self.chosen_rig(context), self.chosen_object(context)
        if rig.is_copied_part(obj):
            return parts.remove_copy(context, rig, obj)
        return editing.remove(context, rig)


def draw_add_button(
    layout: UILayout,
    context: Context,
    tool: type[AddRig],
    text: str = "",
    icon: Icon = "ADD",
    about: str = "",
) -> None:
    """Draw the button that adds a rig. Until the scene has one, it is the main action, under `about`."""
    if tool.kind.find(context):
        layout.operator(tool.bl_idname, text="Add Another", icon="ADD")
    else:
        if about:
            paragraph(layout, context, about)
        main_action(layout).operator(tool.bl_idname, text=text or tool.bl_label, icon=icon)


def draw_play_button(layout: UILayout, context: Context) -> None:
    text, icon = ("Pause", "PAUSE") if context.screen.is_animation_playing else ("Play", "PLAY")
    main_action(layout).operator("screen.animation_play", text=text, icon=cast(Icon, icon))


def draw_rig(
    layout: UILayout,
    context: Context,
    kind: RigKind[SettingsT, PlanT],
    fields: Iterable[str] | Callable[[UILayout, SettingsT], None] | None = None,
) -> Rig | None:
    """Draw the name, problem, settings and facts of the kind's active or first rig, and return that rig.

    `fields` names the settings to show, or draws them given the layout and the settings. By default all show.
    """
    rig = kind.find(context)
    if rig is None:
        return None
    row = layout.row(align=True)
    row.label(text=rig.root.name, icon="OUTLINER_OB_EMPTY", translate=False)
    row.operator("versor.rig_frame", text="", icon="VIEW_CAMERA").rig = rig.root.name
    row.operator("versor.rig_rebuild", text="", icon="FILE_REFRESH").rig = rig.root.name
    active = context.view_layer.objects.active
    is_copy = rig.is_copied_part(active)
    row.operator("versor.rig_remove", text="", icon="X").rig = active.name if is_copy else rig.root.name
    if is_copy:
        paragraph(layout, context, f"'{active.name}' is a copy of one part. The X removes only that", "INFO")
    draw_way_back(layout, context)

    # The settings are what deals with a problem, so they go into its box.
    problem = rig.record.get("problem")
    holder = warning(layout, context, problem, alert=True) if problem else layout
    column = split_layout(holder.column())
    settings = kind.stored(rig)
    if fields is None:
        fields = kind.declared
    if callable(fields):
        fields(column, settings)
    else:
        for name in fields:
            column.prop(settings, name)

    facts(layout, [(fact["label"], fact["text"]) for fact in rig.record.get("facts", ())], split=0.4)
    for note in rig.record.get("warnings", "").splitlines():
        paragraph(layout, context, note, "INFO")
    return rig


class RigSubpanel(SidebarPanel):
    """More settings of the active or first rig of its `kind`. It shows only while there is one."""

    bl_options = {"DEFAULT_CLOSED"}
    kind = cast(AnyKind, None)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return cls.kind.find(context) is not None

    def draw(self, context: Context) -> None:
        if rig := self.kind.find(context):
            self.draw_settings(split_layout(self.layout.column()), context, rig, self.kind.stored(rig))

    def draw_settings(self, layout: UILayout, context: Context, rig: Rig, settings: Any) -> None:
        """Draw the panel's content. A subclass annotates `settings` with the class of its kind."""
        raise NotImplementedError


def _settings_group(kind: AnyKind) -> type[PropertyGroup]:
    """Return a property group that stores the kind's settings on a root, and rebuilds the rig on an edit."""

    def on_edit(group: PropertyGroup, context: Context) -> None:
        obj = cast(Object, group.id_data)
        rig = Rig.around(obj, kind.name)
        if rig and rig.root == obj:
            editing.rebuild_after_edit(context, rig)

    properties = {
        name: redeclare(setting, update=on_edit, options=setting.keywords.get("options", set()))
        for name, setting in kind.declared.items()
    }
    return type(f"VersorRig_{kind.name}", (PropertyGroup,), {"__annotations__": properties})


def rig_groups(classes: Iterable[type]) -> dict[str, type[PropertyGroup]]:
    """Return a group of settings for each kind of rig that these classes add, by its attribute on objects."""
    kinds = [cls.kind for cls in classes if issubclass(cls, AddRig)]
    return {kind.attribute: _settings_group(kind) for kind in kinds if not kind.proxy_attribute}


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.rig_frame")
    layout.operator("versor.rig_rebuild")
    layout.operator("versor.rig_remove")
    layout.operator("versor.use_camera")


CLASSES = (VERSOR_OT_rig_frame, VERSOR_OT_rig_rebuild, VERSOR_OT_rig_remove, VERSOR_OT_use_camera)
