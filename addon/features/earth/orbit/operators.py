"""Adding a satellite, a constellation and the weather satellite, and importing a path or an attitude."""

from pathlib import Path
from typing import Self, cast

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, UILayout

from ....core._sky import catalog
from ....core.errors import VersorError
from ....formats._satellites import holds_message
from ....scene.rigs import editing
from ....scene.rigs.kinds import SettingValues
from ....scene.rigs.rig import Rig
from ....ui.operator import DropHandler
from ....ui.widgets import split_layout
from ...track.settings import PATH_OPTIONS
from ..operators import AddEarthRig
from .constellation_rig import CONSTELLATION
from .orbit_rig import ORBIT
from .settings import ELEMENTS, OrbitSettings
from .weather_rig import WEATHER


def draw_pointing(layout: UILayout, settings: OrbitSettings) -> None:
    layout.prop(settings, "attitude")
    if settings.attitude == "TARGET":
        column = layout.column(align=True)
        column.prop(settings, "target", index=0, text="Latitude (°)")
        column.prop(settings, "target", index=1, text="Longitude (°)")
    elif settings.attitude == "FILE":
        for name in ("attitude_file", "attitude_frame", "quaternion_order", "delay"):
            layout.prop(settings, name)


def draw_path(layout: UILayout, settings: OrbitSettings) -> None:
    if not (settings.path_file or settings.tle.strip()):
        column = layout.column(align=True)
        for name in ELEMENTS:
            column.prop(settings, name)
    if not settings.path_file:
        layout.prop(settings, "tle")
    layout.prop(settings, "path_file", placeholder="OEM")


def draw_timing_and_look(layout: UILayout, settings: OrbitSettings) -> None:
    has_file = settings.attitude == "FILE" or bool(settings.path_file)
    if has_file:
        layout.prop(settings, "whole_file")
    if not (has_file and settings.whole_file):
        layout.prop(settings, "revolutions")
    for name in ("frames", "size", "orbit_line", "ground_track"):
        layout.prop(settings, name)


def draw_orbit(layout: UILayout, settings: OrbitSettings) -> None:
    for draw_part in (draw_pointing, draw_path, draw_timing_and_look):
        draw_part(layout.column(), settings)


class VERSOR_OT_add_orbit(AddEarthRig):
    bl_idname = "versor.add_orbit"
    bl_label = "Add Satellite"
    bl_description = "Add a satellite that circles the globe, from Kepler elements, a TLE, an OMM or an OEM"
    kind = ORBIT

    # A text field keeps only the first line of a paste.
    paste: BoolProperty(
        name="Paste",
        description="On a click, take the TLE or OMM from the clipboard",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: Self) -> str:
        if properties.paste:
            return "Add the satellite whose two-line element set or OMM is on the clipboard"
        return cls.bl_description

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.paste:
            self.tle = context.window_manager.clipboard
        return self.execute(context)

    def draw(self, context: Context) -> None:
        draw_orbit(split_layout(self.layout), cast(OrbitSettings, self))

    def settings(self, context: Context) -> SettingValues:
        # An empty paste is a mistake, but emptying the redo panel's field asks for the elements.
        emptied_in_redo = self.options.is_repeat and not self.tle.strip()
        if self.properties.is_property_set("tle") and not emptied_in_redo:
            self.tle = catalog.read_one(self.tle).text
        if cast(OrbitSettings, self).attitude_file and not self.properties.is_property_set("attitude"):
            self.attitude = "FILE"
        return super().settings(context)


class VERSOR_OT_add_constellation(AddEarthRig):
    bl_idname = "versor.add_constellation"
    bl_label = "Add Constellation"
    bl_description = "Add every satellite in a file of two-line element sets or OMMs"
    kind = CONSTELLATION

    filter_glob: StringProperty(
        name="Filter",
        description="The files to list",
        default="*.tle;*.txt;*.2le;*.3le;*.csv;*.json;*.xml;*.kvn;*.omm",
        options={"HIDDEN"},
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.properties.is_property_set("filepath"):
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        for name in ("revolutions", "frames", "size", "orbit_lines"):
            split_layout(self.layout).prop(self, name)


class VERSOR_OT_add_weather_satellite(AddEarthRig):
    bl_idname = "versor.add_weather_satellite"
    bl_label = "Add Weather Satellite"
    bl_description = "Add a sun-synchronous satellite whose telescope holds stars until they set"
    kind = WEATHER


class VERSOR_OT_import_orbit(AddEarthRig):
    bl_idname = "versor.import_orbit"
    bl_label = "Import Orbit or Attitude"
    bl_description = (
        "Add the satellite of a CCSDS OEM file, or give the selected one the attitude in an AEM file or a log"
    )
    kind = ORBIT

    filepath: StringProperty(
        name="File",
        description="An OEM file with a path, or an AEM file or any log with an attitude",
        subtype="FILE_PATH",
        options=PATH_OPTIONS,
    )

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self.properties.is_property_set("filepath"):
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        layout.label(text="For an Attitude")
        for name in ("attitude_frame", "quaternion_order", "delay"):
            layout.prop(self, name)

    def _file_settings(self) -> SettingValues:
        if holds_message(Path(bpy.path.abspath(self.filepath)), "OEM"):
            return {"path_file": self.filepath}
        return {"attitude": "FILE", "attitude_file": self.filepath}

    def settings(self, context: Context) -> SettingValues:
        return super().settings(context) | self._file_settings()

    def run(self, context: Context) -> list[str]:
        if not self.filepath:
            raise VersorError("Choose an OEM file, an AEM file or a log")
        changes = self._file_settings()
        rig = Rig.around(context.view_layer.objects.active, ORBIT.name)
        if rig is None or ("path_file" in changes and not _lacks_only_path(rig)):
            return super().run(context)
        given = {name: value for name, value in ORBIT.values_of(self).items() if self._is_given(name)}
        if "attitude_file" in changes:  # what was said of the last file does not hold for this one
            given |= {name: getattr(self, name) for name in ("attitude_frame", "quaternion_order", "delay")}
        warnings = editing.rebuild(context, rig, **(given | changes))
        context.scene.frame_set(context.scene.frame_current)
        return warnings

    def _is_given(self, name: str) -> bool:
        return bool(self.properties.is_property_set(name))


def _lacks_only_path(rig: Rig) -> bool:
    """Return whether the satellite has an attitude file, but no real orbit to go with it."""
    settings = ORBIT.stored(rig)
    return settings.attitude == "FILE" and not settings.path_file and not settings.tle.strip()


class VERSOR_FH_orbit(DropHandler):
    bl_idname = "VERSOR_FH_orbit"
    bl_label = "Satellite"
    bl_import_operator = "versor.import_orbit"
    bl_file_extensions = ".oem;.aem;.kvn"


CLASSES = (
    VERSOR_OT_import_orbit,
    VERSOR_FH_orbit,
    VERSOR_OT_add_orbit,
    VERSOR_OT_add_constellation,
    VERSOR_OT_add_weather_satellite,
)
