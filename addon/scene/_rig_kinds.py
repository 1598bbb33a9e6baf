"""The one mechanism of generated rigs. A kind of rig is its settings, a `plan` and a `build`.

    class Settings:  # the add operator's arguments, and `root.versor_ring`, where an edit rebuilds the rig
        radius: FloatProperty(name="Radius", description="How wide the ring is", default=1, min=0)

    def plan(context: Context, settings: Any, rig: Rig | None) -> Floats:  # changes nothing
        if not settings.radius:
            raise VersorError("A ring needs a radius")
        return settings.radius * CIRCLE

    def build(context: Context, builder: RigBuilder, points: Floats) -> None:  # refuses nothing
        builder.part("ring", "Ring", tubes("Ring", [points], 0.01, builder.material("Ring", GOLD)))
        builder.active = builder.part("bead", "Bead", None)
        builder.key_pose(builder.active, np.arange(len(points)) + 1, places=points)

    KIND = RigKind("ring", "Ring", Settings, plan, build)

`plan` gets no rig while one is being added. A pointer setting is a name to the operator, and the data block
to `plan`. A setting can be keyed only if it has `options={"ANIMATABLE"}`. `ui/_rigs.py` has the operators.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

from bpy.types import Context, Object, Scene

from ..core.errors import VersorError
from . import _clock
from ._declared import check_finite, declared_on
from ._rig import Rig
from ._rig_builder import RigBuilder, remove_markers

GLOBE = "globe"
KINDS: dict[str, "RigKind"] = {}
_quiet: set[Object] = set()


@dataclass(frozen=True)
class RigKind:
    name: str
    """Files store it."""
    label: str
    settings: type
    plan: Callable[[Context, Any, Rig | None], Any]
    build: Callable[[Context, RigBuilder, Any], None]
    version: int = 1
    on_globe: bool = False
    """It is rebuilt when the globe's radius changes, and the globe cannot be removed before it."""
    on_clock: bool = False
    """It is rebuilt when the clock changes."""
    spans_scene: Callable[[Any], bool] = lambda _settings: False
    """Whether these settings bake the scene's frames. Then it is rebuilt when those or the clock change."""

    def __post_init__(self) -> None:
        KINDS[self.name] = self

    @property
    def attribute(self) -> str:
        return f"versor_{self.name}"

    @property
    def declared(self) -> dict[str, Any]:
        return declared_on(self.settings)

    def stored(self, rig: Rig) -> Any:
        """The rig's settings as Blender properties."""
        return getattr(rig.root, self.attribute)

    def find(self, context: Context) -> Rig | None:
        """The rig of this kind that the active object belongs to, or else the scene's first."""
        active = Rig.around(context.view_layer.objects.active, self.name)
        return active or next(iter(Rig.all_in(context.scene, self.name)), None)


def kind_of(rig: Rig | None) -> RigKind | None:
    return KINDS.get(rig.settings["kind"]) if rig else None


def add(context: Context, kind: RigKind, values: dict[str, Any]) -> RigBuilder:
    """A new rig from all of its settings, selected. `_showing.furnish` makes the scene ready to render."""
    with keeping_in_step(context) as done:
        builder = create(context, kind, values)
        done.append(builder.rig)
    context.scene.frame_set(context.scene.frame_current)
    for item in context.selected_objects:
        item.select_set(False)
    builder.active.select_set(True)
    context.view_layer.objects.active = builder.active
    context.view_layer.update()
    return builder


def create(context: Context, kind: RigKind, values: dict[str, Any]) -> RigBuilder:
    """Only the rig, for one that another needs."""
    plan = kind.plan(context, SimpleNamespace(**values), None)
    rig = Rig.create(context.scene, kind.label, kind.name, kind.version, revive=kind.name == GLOBE)
    rig.root.empty_display_size = 0.25
    store(rig, values)
    return _build(context, kind, rig, plan, is_new=True)


def store(rig: Rig, values: dict[str, Any]) -> None:
    """Change settings without a rebuild."""
    with _unwatched(rig):
        for name, value in values.items():
            setattr(KINDS[rig.settings["kind"]].stored(rig), name, value)


def rebuild(context: Context, rig: Rig, **changes: Any) -> list[str]:
    """Build the rig again, with these changes to its settings. Returns warnings."""
    with keeping_in_step(context) as done:
        done.append(rig)
        return _rebuild(context, rig, changes)


def follow_edit(context: Context, rig: Rig) -> None:
    """Rebuild a rig one of whose settings was edited. If it cannot be, it stays, and notes the problem."""
    if rig.root in _quiet or not (scenes := rig.root.users_scene):
        return
    # A script may edit a rig of another scene, which has its own globe and clock.
    elsewhere = nullcontext() if context.scene in scenes else context.temp_override(scene=scenes[0])
    with elsewhere, _noting_problem(rig):
        rebuild(context, rig)


def remove(context: Context, rig: Rig) -> None:
    kind, scene = KINDS[rig.settings["kind"]], context.scene
    rig.check_changeable(kind.version)
    for other in Rig.all_in(scene) if kind.name == GLOBE else ():
        globe = Rig.around(other.root, GLOBE) or Rig.all_in(scene, GLOBE)[0]
        if (other_kind := kind_of(other)) and other_kind.on_globe and globe == rig:
            raise VersorError(f"'{other.root.name}' needs the globe; remove that first")
    with keeping_in_step(context):
        rig.remove(context, lambda: (remove_markers(scene, rig), _clock.release(scene, rig)))


@contextmanager
def keeping_in_step(context: Context) -> Iterator[list[Rig]]:
    """Afterwards, rebuild the rigs whose clock, globe or frames the block changed, except those it lists."""
    scene, done = context.scene, list[Rig]()
    before = _shared(scene)
    yield done
    # A rig may take over a clock that has stopped, and another then move the scene's end: a round for each.
    for _ in range(3):
        if (now := _shared(scene)) == before:
            break
        for rig in Rig.all_in(scene):
            kind = None if rig in done or rig.root in _quiet else kind_of(rig)
            if kind and now.read_by(kind, rig) != before.read_by(kind, rig):
                with _noting_problem(rig):
                    _rebuild(context, rig, {})
        before = now


class _Shared(NamedTuple):
    clock: _clock.Clock | None
    globe: tuple[float, bool] | None
    """Its radius, and whether it still has the part that others hang from."""
    frames: tuple[int, int]

    def read_by(self, kind: RigKind, rig: Rig) -> tuple[object, ...]:
        spans = kind.spans_scene(kind.stored(rig))
        return (kind.on_clock or spans) and self.clock, kind.on_globe and self.globe, spans and self.frames


def _shared(scene: Scene) -> _Shared:
    globes = ((each.settings.get("radius"), "earth" in each.parts()) for each in Rig.all_in(scene, GLOBE))
    clock = _clock.read(scene) if _clock.is_running(scene) else None
    return _Shared(clock, next(globes, None), (scene.frame_start, scene.frame_end))


def _rebuild(context: Context, rig: Rig, changes: dict[str, Any]) -> list[str]:
    kind = KINDS[rig.settings["kind"]]
    rig.check_changeable(kind.version)
    declared = kind.declared
    values = {name: plain(getattr(kind.stored(rig), name)) for name in declared}
    for name, value in (values | changes).items():
        if isinstance(value, float | tuple):
            check_finite(value, declared[name].keywords.get("name", name))
    plan = kind.plan(context, SimpleNamespace(**values | changes), rig)
    store(rig, changes)
    return _build(context, kind, rig, plan, is_new=False).warnings


def plain(value: Any) -> Any:
    """A property's value, with a vector as a tuple."""
    return value if isinstance(value, str | set) or not hasattr(value, "__len__") else tuple(value)


def _build(context: Context, kind: RigKind, rig: Rig, plan: Any, is_new: bool) -> RigBuilder:
    builder = RigBuilder(context.scene, rig, is_new)
    with _unwatched(rig):
        kind.build(context, builder, plan)
    builder.finish()
    rig.settings["view"] = builder.view.plain()
    rig.settings["facts"] = [{"label": label, "text": text} for label, text in builder.facts]
    rig.settings.update({"version": kind.version, "problem": "", "warnings": "\n".join(builder.warnings)})
    return builder


@contextmanager
def _unwatched(rig: Rig) -> Iterator[None]:
    added = {rig.root} - _quiet
    _quiet.update(added)
    try:
        yield
    finally:
        _quiet.difference_update(added)


@contextmanager
def _noting_problem(rig: Rig) -> Iterator[None]:
    try:
        yield
    except VersorError as error:
        rig.settings["problem"] = str(error)
