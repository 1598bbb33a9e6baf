"""A spring afternoon in Paris: the Sun on its day's path, between those of the solstices."""

import bpy


def build() -> None:
    bpy.ops.versor.add_sun(
        latitude=48.8566,
        longitude=2.3522,
        time="2026-04-10 09:00",
        time_zone="Europe/Paris",
        motion="DAY",
        sun_path=True,
    )
    bpy.context.scene.frame_set(165)
