"""The button that plays a result, for a subject whose work is done."""

from bpy.types import Context, UILayout

from .widgets import main_action


def play_button(layout: UILayout, context: Context) -> None:
    if context.screen.is_animation_playing:
        main_action(layout).operator("screen.animation_play", text="Pause", icon="PAUSE")
    else:
        main_action(layout).operator("screen.animation_play", text="Play", icon="PLAY")
