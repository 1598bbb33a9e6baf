"""Times whatever Versor draws in a window. Runs inside Blender, for `draw_scenario`."""

import importlib
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import bpy
import driver

REDRAWS = 7
TOGETHER, LABELS = "all overlays together, with labels", "overlays' labels"

ui = importlib.import_module("bl_ext.user_default.versor.addon.ui")


class Stopwatch:
    """`slowest` has each name's highest median so far: with the frame at rest, and with it advancing."""

    def __init__(self) -> None:
        self.slowest: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
        self.names: set[str] = set()
        self._samples: dict[str, list[float]] = defaultdict(list)
        self._redraws = 0

    def _timed(self, name: str, work: Callable[..., object], *arguments: Any) -> None:
        start = time.thread_time()
        work(*arguments)
        self._samples[name].append(time.thread_time() - start)

    def watch(self, cls: Any, name: str) -> None:
        """Time the `draw` of a panel or a gizmo."""
        draw = cls.draw
        cls.draw = lambda instance, context: self._timed(name, draw, instance, context)
        self.names.add(name)

    def watch_countdown(self) -> None:
        countdown, name = ui._takes._countdown, "overlay of takes"
        draw = countdown._draw
        countdown.detach()
        countdown._draw = lambda: self._timed(name, draw)
        countdown.attach()
        self.names.add(name)

    def watch_overlays(self) -> None:
        """Each alone and all together get a redraw in turn, so that neither fills a cache for the other."""
        overlay = ui._overlay
        shapes, labels = overlay._draw_shapes, overlay._draw_labels
        sources = {
            "overlay of " + source.__module__.partition(".ui._")[2].partition(".")[0]: source
            for source in overlay._sources
        }

        def draw_shapes() -> None:
            self._redraws += 1
            if self._redraws % 2:
                self._timed(TOGETHER, shapes)
                return
            for name, source in sources.items():
                overlay._sources[:] = [source]
                self._timed(name, shapes)
                if not overlay._labels:  # it has drawn nothing
                    self._samples[name].pop()
            overlay._sources[:] = sources.values()

        def draw_labels() -> None:
            if self._redraws % 2:
                self._timed(LABELS, labels)
                self._samples[TOGETHER][-1] += self._samples[LABELS][-1]

        overlay.detach()
        overlay._draw_shapes, overlay._draw_labels = draw_shapes, draw_labels
        overlay.attach()
        self.names.update(sources)

    def measure(self, step: Callable[[], object] | None = None) -> Iterator[float]:
        """Redraw at rest, and then with a `step` before each redraw: by default, to the next frame."""
        for column, change in enumerate((lambda: None, step or _next_frame)):
            self._samples.clear()
            for _ in range(2 * REDRAWS):
                change()
                driver.viewport().tag_redraw()
                before = self._redraws
                while self._redraws == before:
                    yield 0.001
            for name, times in self._samples.items():
                if times:
                    self.slowest[name][column] = max(self.slowest[name][column], statistics.median(times))


def _next_frame() -> None:
    bpy.context.scene.frame_current += 1
