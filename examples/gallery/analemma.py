"""The Sun over Greenwich at every hour for a year. The orange figure is that of noon."""

import bpy


def build() -> None:
    bpy.ops.versor.add_analemma(latitude=51.4779, longitude=0, time="2026-05-01T12:00Z")
