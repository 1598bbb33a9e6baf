"""The Lab's Phase Space sub-panel."""

from bpy.types import Context, UILayout

from ....scene.rigs.rig import Rig
from ....ui.rigs import RigSubpanel, draw_add_button, draw_play_button, draw_rig
from ....ui.widgets import SidebarPanel
from .operators import VERSOR_OT_add_phase_space
from .rig import PHASE_SPACE
from .settings import PhaseSpaceSettings


class VERSOR_PT_phase_space(SidebarPanel):
    bl_label = "Phase Space"
    bl_parent_id = "VERSOR_PT_lab"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 3

    def draw(self, context: Context) -> None:
        about = "The motion of a mass on a spring, drawn as a curve in space"
        draw_add_button(self.layout, context, VERSOR_OT_add_phase_space, about=about)
        if draw_rig(self.layout, context, PHASE_SPACE, ("preset", "a2", "a1", "a0", "duration")):
            draw_play_button(self.layout, context)


class _SettingsPanel(RigSubpanel):
    bl_parent_id = "VERSOR_PT_phase_space"
    kind = PHASE_SPACE


class VERSOR_PT_phase_space_equation(_SettingsPanel):
    bl_label = "Start and More Terms"

    def draw_settings(
        self, layout: UILayout, context: Context, rig: Rig, settings: PhaseSpaceSettings
    ) -> None:
        for name in ("start_x", "start_rate", "nonlinear", "force", "frequency"):
            layout.prop(settings, name)


class VERSOR_PT_phase_space_display(_SettingsPanel):
    bl_label = "Display"

    def draw_settings(
        self, layout: UILayout, context: Context, rig: Rig, settings: PhaseSpaceSettings
    ) -> None:
        for name in ("size", "frame_start", "frames"):
            layout.prop(settings, name)
        layers = self.layout.column()
        for name in ("show_solution_plane", "show_kyperplanes", "show_cone", "show_eigenlines"):
            layers.prop(settings, name)


CLASSES = (VERSOR_PT_phase_space, VERSOR_PT_phase_space_equation, VERSOR_PT_phase_space_display)


def draw_menu(layout: UILayout) -> None:
    layout.operator("versor.add_phase_space")
