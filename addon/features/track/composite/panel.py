"""Drawing the Composite panel and the Lens panel."""

from bpy.types import Context, Object, UILayout

from ....scene.objects.cameras import camera_data
from ....ui.widgets import Icon, SidebarPanel, facts, paragraph, split_layout, warning
from ..camera import camera_in_use
from ..compositor.building import is_stale
from ..compositor.nodes import shadow_strength
from ..compositor.settings import composite_of, has_composite
from ..footage.lens import lens_of
from ..footage.wide import is_pinhole
from ..record import lens_record
from ..ui.remedies import draw_warning
from .operators import holdout_candidates

# Below this, nobody sees that the render is softer.
_NOTICEABLE_WIDENING = 1.1


class VERSOR_PT_track_composite(SidebarPanel):
    bl_label = "Composite"
    bl_parent_id = "VERSOR_PT_track"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 4

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_composite(context.scene)

    def draw(self, context: Context) -> None:
        _draw_composite(self.layout, context)


def draw_set_up_again(layout: UILayout, context: Context, text: str, icon: Icon) -> None:
    button = layout.operator("versor.set_up_composite", text=text, icon=icon)
    button.shadow_catcher = composite_of(context.scene).catcher is not None


def draw_composite_warnings(layout: UILayout, context: Context, obj: Object) -> None:
    if is_stale(context.scene):
        box = warning(layout, context, "The camera or its footage has changed", alert=True)
        draw_set_up_again(box, context, "Set Up Again", "FILE_REFRESH")
    for text in composite_of(context.scene).warnings.splitlines():
        draw_warning(layout, context, obj, text)


def _draw_composite(layout: UILayout, context: Context) -> None:
    scene = context.scene
    composite = composite_of(scene)
    selected = holdout_candidates(context)
    are_holdouts = bool(selected) and all(obj.is_holdout for obj in selected)
    if selected:
        button = layout.operator(
            "versor.make_holdout", text="Holdout", icon="HOLDOUT_ON", depress=are_holdouts
        )
        button.holdout = not are_holdouts
    else:
        paragraph(layout, context, "To hide things behind a real object, select a model of it", "HOLDOUT_ON")

    column = split_layout(layout.column())
    column.prop(composite, "exposure")
    strength = shadow_strength(scene)
    if strength and composite.catcher and str(scene.render.engine) != "CYCLES":
        column.prop(strength, "default_value", text="Shadows", slider=True)
    if composite.widening > _NOTICEABLE_WIDENING:
        text = (
            "This lens makes the render softer than the footage. "
            f"Set the resolution to {composite.widening:.0%} to match"
        )
        paragraph(layout, context, text, "INFO")
        split_layout(layout.column()).prop(scene.render, "resolution_percentage", text="Resolution")
    layout.operator("versor.remove_composite", icon="TRASH")


class VERSOR_PT_track_lens(SidebarPanel):
    bl_label = "Lens"
    bl_parent_id = "VERSOR_PT_track_footage"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return camera_in_use(context) is not None

    def draw(self, context: Context) -> None:
        layout = self.layout
        obj = camera_in_use(context)
        camera = camera_data(obj)
        lens = lens_of(context.scene, obj)
        lines = [
            ("Focal", f"{camera.lens:.2f} mm, {lens.focal[0]:.1f} px"),
            ("Center", f"{lens.center[0]:.1f}, {lens.center[1]:.1f} px"),
            ("Model", lens.distortion.model if lens.distortion else "No distortion"),
        ]
        if lens.distortion:
            lines += [(name, f"{value:.5g}") for name, value in lens.distortion.coefficients.items() if value]
        facts(layout, lines)

        column = split_layout(layout.column())
        column.prop(lens_record(camera), "is_calibrated")
        column.prop(lens_record(camera), "readout")
        layout.operator("versor.load_lens", text="Load Lens...", icon="FILE_FOLDER")
        if not is_pinhole(lens):
            layout.operator("versor.export_st_maps", text="Export ST Maps...", icon="EXPORT")


CLASSES = (VERSOR_PT_track_composite, VERSOR_PT_track_lens)
