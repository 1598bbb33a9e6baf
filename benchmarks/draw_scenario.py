"""Times every panel and overlay with a long track in the scene. Runs inside Blender, for `bench_draw`."""

import importlib
import json
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import driver

REDRAWS = 7
_RIGS = (
    *("gimbal", "binocular", "globe", "sun", "orbit"),
    *("spherical_triangle", "phase_space", "flight", "magnetic_tracker"),
)

ui = importlib.import_module("bl_ext.user_default.versor.addon.ui")
samples: dict[str, list[float]] = defaultdict(list)
slowest: dict[str, float] = {}


def timed(name: str, work: Callable[..., object], *arguments: Any) -> None:
    start = time.thread_time()
    work(*arguments)
    samples[name].append(time.thread_time() - start)


def time_panel(panel: Any) -> None:
    draw = panel.draw
    panel.draw = lambda self, context: timed(panel.__name__, draw, self, context)


def time_overlays() -> None:
    overlay = ui._overlay
    sources, shapes, labels = list(overlay._sources), overlay._draw_shapes, overlay._draw_labels

    def draw_each() -> None:
        for source in sources:
            overlay._sources[:] = [source]
            timed("overlay of " + source.__module__.partition(".ui._")[2].partition(".")[0], shapes)
        overlay._sources[:] = sources
        timed("all overlays together", shapes)

    overlay.detach()
    overlay._draw_shapes = draw_each
    overlay._draw_labels = lambda: timed("overlays' labels", labels)
    overlay.attach()


def redraw() -> Iterator[float]:
    samples.clear()
    while len(samples.get("all overlays together", ())) < REDRAWS:
        driver.viewport().tag_redraw()
        yield 0.01
    for name, times in samples.items():
        slowest[name] = max(slowest.get(name, 0), statistics.median(times))


def scenario() -> Iterator[float]:
    panels = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("VERSOR_PT_")]
    panels = [panel for panel in panels if panel.bl_region_type == "UI"]
    for panel in panels:
        time_panel(panel)
    time_overlays()
    yield from driver.open_sidebar(*(panel.__name__.removeprefix("VERSOR_PT_") for panel in panels))
    view = driver.viewport().spaces.active.region_3d
    bpy.ops.versor.animate_sequence(steps="z 90, y 30, x 45")
    bpy.ops.versor.import_track(filepath=str(driver.FOLDER / "walk.tum"), target="Camera", keys="SAMPLES")
    camera = bpy.data.objects["Camera"]
    camera.versor_refine.show_path = bpy.context.scene.versor_guides.show = True
    for item, perspective in ((bpy.data.objects["Cube"], "PERSP"), (camera, "CAMERA")):
        bpy.context.view_layer.objects.active, view.view_perspective = item, perspective
        item.select_set(True)
        yield from redraw()
    view.view_perspective = "PERSP"
    bpy.ops.object.camera_add(location=(0, 0, 10))  # the binocular rig's eyes converge on the origin
    bpy.context.scene.camera = bpy.context.object
    for rig in _RIGS:
        bpy.ops.object.empty_add()  # the gimbal is built on the active object
        getattr(bpy.ops.versor, f"add_{rig}")()
        yield from redraw()
    hidden = [panel.__name__ for panel in panels if panel.__name__ not in slowest]
    (driver.FOLDER / "times.json").write_text(json.dumps({"seconds": slowest, "hidden": hidden}))


driver.play(scenario())
