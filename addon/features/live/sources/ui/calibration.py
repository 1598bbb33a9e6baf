"""Zeroing a source, and filling its lens tables."""

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Camera, Context, Event, OperatorProperties

from .....core.errors import VersorError
from .....scene.objects.timeline import units_per_metre
from .....scene.properties import Declaration
from .....streams.lens_presets import LENS_PRESETS, LensPreset
from .....streams.protocol import Sample
from .....ui.widgets import split_layout
from .. import configure, lens_tables, session
from ..settings import VersorLiveSource
from .operators import ONCE, SourceTool, source_argument

# What a new point holds when the target is no camera.
_DEFAULT_FOCAL_LENGTH_MM = 50
_DEFAULT_FOCUS_METRES = 10


def _newest_sample(source: VersorLiveSource) -> Sample:
    session.update()
    running = session.running_source_of(source)
    if running is None:
        raise VersorError(f"Connect '{source.name}' first")
    if running.sample is None:
        raise VersorError(f"Nothing has arrived from '{source.name}' yet")
    return running.sample


def _table_argument() -> Declaration:
    items = [("ZOOM", "Zoom", "Counts to focal length", 0), ("FOCUS", "Focus", "Counts to focus distance", 1)]
    return EnumProperty(name="Table", description="Which lens table", items=items)


def _preset_tooltip(preset: LensPreset) -> str:
    if preset.counts_per_unit:
        return f"Sends real lengths: {preset.counts_per_unit[0]:g} zoom counts are a millimeter"
    wide, tele = preset.zoom
    return f"Its zoom counts run from {wide:,} to {tele:,}"


class VERSOR_OT_zero_live(SourceTool):
    bl_idname = "versor.zero_live"
    bl_label = "Zero Here"
    bl_description = "Make the tracker's present place its origin, and its present heading +Y"

    source: source_argument()
    keep_level: BoolProperty(
        name="Keep Level",
        description="Leave tilt and roll as measured, so that up stays up",
        default=True,
        options=ONCE,
    )
    clear: BoolProperty(name="Clear", description="Go back to the tracker's own origin", options=ONCE)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return "Go back to the tracker's own origin and heading" if properties.clear else cls.bl_description

    def run(self, context: Context) -> None:
        source = configure.find_source(context.scene, self.source)
        if self.clear:
            source.zero_position = (0, 0, 0)
            source.zero_quaternion = (1, 0, 0, 0)
        else:
            zeroed = configure.adjustments_of(source).zeroed_at(
                _newest_sample(source), keep_level=self.keep_level
            )
            source.zero_position = zeroed.zero_position
            source.zero_quaternion = zeroed.zero_quaternion


class VERSOR_OT_set_lens_preset(SourceTool):
    bl_idname = "versor.set_lens_preset"
    bl_label = "Set Lens Preset"
    bl_description = "Replace both lens tables by a vendor's range of counts, spread over your lens's range"

    source: source_argument()
    preset: EnumProperty(
        name="Vendor",
        description="Who made the tracker",
        items=[
            (name, preset.label, _preset_tooltip(preset), preset.number)
            for name, preset in LENS_PRESETS.items()
        ],
    )
    wide: FloatProperty(
        name="Wide", description="The shortest focal length", default=24, min=1, unit="CAMERA"
    )
    tele: FloatProperty(name="Tele", description="The longest focal length", default=70, min=1, unit="CAMERA")
    near: FloatProperty(name="Near", description="The nearest focus, in meters", default=0.5, min=0.001)
    far: FloatProperty(name="Far", description="The farthest focus, in meters", default=100, min=0.001)

    def invoke(self, context: Context, event: Event) -> set[str]:
        return set(context.window_manager.invoke_props_dialog(self, confirm_text="Replace Tables"))

    def draw(self, context: Context) -> None:
        layout = split_layout(self.layout)
        preset = LENS_PRESETS[self.preset]
        layout.prop(self, "preset")
        column = layout.column(align=True)
        column.active = not preset.counts_per_unit
        column.prop(self, "wide", text="Zoom Wide")
        column.prop(self, "tele")
        column = layout.column(align=True)
        column.active = not preset.counts_per_unit and preset.focus is not None
        column.prop(self, "near", text="Focus Near (m)")
        column.prop(self, "far", text="Far (m)")
        if preset.counts_per_unit:
            layout.label(text="It sends real lengths, so it needs no range", icon="INFO")
        elif preset.focus is None:
            layout.label(text="Its focus counts are unknown; add points", icon="INFO")
        else:
            layout.label(text="Enter the range that your lens's rings show", icon="INFO")

    def run(self, context: Context) -> None:
        source = configure.find_source(context.scene, self.source)
        preset = LENS_PRESETS[self.preset]
        source.encoder_bits = preset.encoder_bits
        lens_tables.write_table(source, "ZOOM", preset.zoom_table(self.wide, self.tele))
        lens_tables.write_table(source, "FOCUS", preset.focus_table(self.near, self.far))


class VERSOR_OT_add_lens_point(SourceTool):
    bl_idname = "versor.add_lens_point"
    bl_label = "Add Lens Point"
    bl_description = "Add a point at the encoder's present count; then type in what the lens's ring shows"

    source: source_argument()
    table: _table_argument()
    count: IntProperty(name="Count", description="If left out, the present count", min=0, options=ONCE)
    value: FloatProperty(
        name="Value",
        description="Millimeters of zoom or meters of focus. If left out, the camera's own",
        min=0,
        options=ONCE,
    )

    def run(self, context: Context) -> None:
        source = configure.find_source(context.scene, self.source)
        rows = dict(lens_tables.read_table(source, self.table))
        is_given = self.properties.is_property_set
        count = self.count if is_given("count") else self._default_count(source, rows)
        rows[count] = self.value if is_given("value") else self._default_value(context, source)
        lens_tables.write_table(source, self.table, rows.items())

    def _default_count(self, source: VersorLiveSource, rows: dict[int, float]) -> int:
        """Return what the encoder reads, or one more than the last row if the source is not connected."""
        if not session.running_source_of(source):
            return min(max(rows, default=-1) + 1, lens_tables.LARGEST_COUNT)
        count = lens_tables.encoder_count(source, _newest_sample(source), self.table)
        if count is None:
            raise VersorError(f"'{source.name}' sends no {self.table.lower()} count")
        return count

    def _default_value(self, context: Context, source: VersorLiveSource) -> float:
        """Return the target camera's focal length in millimetres, or its focus distance in metres."""
        camera = source.target.data if source.target else None
        if not isinstance(camera, Camera):
            return _DEFAULT_FOCAL_LENGTH_MM if self.table == "ZOOM" else _DEFAULT_FOCUS_METRES
        if self.table == "ZOOM":
            return camera.lens
        return camera.dof.focus_distance / units_per_metre(context.scene)


class VERSOR_OT_remove_lens_point(SourceTool):
    bl_idname = "versor.remove_lens_point"
    bl_label = "Remove Lens Point"
    bl_description = "Remove a point from a lens table"

    source: source_argument()
    table: _table_argument()
    index: IntProperty(
        name="Index", description="The point's row, from 0. -1 is the last", default=-1, options=ONCE
    )

    def run(self, context: Context) -> None:
        source = configure.find_source(context.scene, self.source)
        lens_tables.remove_point(source, self.table, self.index)


CLASSES = (
    VERSOR_OT_zero_live,
    VERSOR_OT_set_lens_preset,
    VERSOR_OT_add_lens_point,
    VERSOR_OT_remove_lens_point,
)
