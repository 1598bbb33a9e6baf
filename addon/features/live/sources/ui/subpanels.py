"""The sub-panels with the active source's settings."""

from collections.abc import Iterable

from bpy.types import Context, PropertyGroup, UILayout

from .....ui.widgets import SidebarPanel, labelled, paragraph, split_layout
from .. import configure, session
from ..lens_tables import LensTable, encoder_count
from ..settings import VERSION, VersorLiveSource, active_source, live_settings
from . import setup, status

# The share of a row that its label takes in the Axes panel.
_AXES_LABEL_WIDTH = 0.25


class VERSOR_PT_live_source(SidebarPanel):
    bl_label = "Source Settings"
    bl_parent_id = "VERSOR_PT_live"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 2

    @classmethod
    def poll(cls, context: Context) -> bool:
        source = active_source(context.scene)
        return bool(source and source.protocol) and live_settings(context.scene).version <= VERSION

    def draw(self, context: Context) -> None:
        source = active_source(context.scene)
        setup.draw_target_and_protocol(self.layout, source)
        if session.running_source_of(source):
            paragraph(self.layout, context, "Disconnect to change these")


class _SourcePanel(SidebarPanel):
    bl_parent_id = "VERSOR_PT_live_source"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        self.draw_settings(split_layout(self.layout), context, active_source(context.scene))

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        raise NotImplementedError


class VERSOR_PT_live_connection(_SourcePanel):
    bl_label = "Connection"
    bl_order = 10

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        setup.draw_address(layout, context, source)
        column = layout.column()
        setup.draw_stream(column, source)
        if configure.is_serial(source):
            column.prop(source, "baud")
            column.prop(source, "parity")
        else:
            column.prop(source, "sender", placeholder="Any sender")
            row = column.row()
            row.active = source.use_network
            row.prop(source, "interface", placeholder="All")
        setup.draw_options(layout, source)


class VERSOR_PT_live_world(_SourcePanel):
    bl_label = "Place in Scene"
    bl_order = 11

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        for name in ("world_location", "world_rotation", "scale"):
            layout.prop(source, name)
        if any(source.zero_position) or source.zero_quaternion[:] != (1, 0, 0, 0):
            layout.operator("versor.zero_live", text="Clear Zero", icon="X").clear = True


class VERSOR_PT_live_mount(_SourcePanel):
    bl_label = "Mount"
    bl_order = 12

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        layout.prop(source, "mount_location")
        layout.prop(source, "mount_rotation")


class VERSOR_PT_live_axes(_SourcePanel):
    bl_label = "Axes"
    bl_order = 13

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        layout.use_property_split = False
        for action in ("invert", "lock"):
            column = labelled(layout, action.title(), _AXES_LABEL_WIDTH).column(align=True)
            for part, names in (("location", "XYZ"), ("rotation", ("Pan", "Tilt", "Roll"))):
                row = column.row(align=True)
                for index, name in enumerate(names):
                    row.prop(source, f"{action}_{part}", index=index, text=name, toggle=True)
        labelled(layout, "", _AXES_LABEL_WIDTH).prop(source, "swap_xy")


class VERSOR_PT_live_timing(_SourcePanel):
    bl_label = "Smoothing and Delay"
    bl_order = 14

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        layout.prop(source, "use_smoothing")
        column = layout.column(align=True)
        column.active = source.use_smoothing
        column.prop(source, "smoothing_cutoff")
        column.prop(source, "smoothing_response")
        layout.prop(source, "delay")


class VERSOR_PT_live_lens(_SourcePanel):
    bl_label = "Lens"
    bl_order = 15

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        layout.operator("versor.set_lens_preset", text="Vendor Preset...", icon="PRESET")
        layout.prop(source, "encoder_bits")
        _draw_lens_table(layout, source, "ZOOM", "Zoom by count", source.zoom_table)
        _draw_lens_table(layout, source, "FOCUS", "Focus (m) by count", source.focus_table)


def _draw_lens_table(
    layout: UILayout, source: VersorLiveSource, table: LensTable, title: str, points: Iterable[PropertyGroup]
) -> None:
    running = session.running_source_of(source)
    count = encoder_count(source, running.sample if running else None, table)
    column = layout.column(align=True)
    column.use_property_split = False
    row = column.row()
    row.label(text=title if count is None else f"{title}, now {count}")
    row.operator("versor.add_lens_point", text="", icon="ADD").table = table
    for index, point in enumerate(points):
        row = column.row(align=True)
        row.prop(point, "count", text="")
        row.prop(point, "value", text="")
        remove = row.operator("versor.remove_lens_point", text="", icon="X")
        remove.table = table
        remove.index = index


class VERSOR_PT_live_simulator(_SourcePanel):
    bl_label = "Simulator"
    bl_order = 16

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        layout.prop(source, "simulator_file", text="", placeholder="Built-in crane move")
        paragraph(layout, context, "The next Simulate plays this track file, in the source's protocol")


class VERSOR_PT_live_statistics(_SourcePanel):
    bl_label = "Statistics"
    bl_order = 17

    @classmethod
    def poll(cls, context: Context) -> bool:
        source = active_source(context.scene)
        return bool(source and session.running_source_of(source))

    def draw_settings(self, layout: UILayout, context: Context, source: VersorLiveSource) -> None:
        status.draw_statistics(layout, session.running_source_of(source))


CLASSES = (
    VERSOR_PT_live_source,
    VERSOR_PT_live_connection,
    VERSOR_PT_live_world,
    VERSOR_PT_live_mount,
    VERSOR_PT_live_axes,
    VERSOR_PT_live_timing,
    VERSOR_PT_live_lens,
    VERSOR_PT_live_simulator,
    VERSOR_PT_live_statistics,
)
