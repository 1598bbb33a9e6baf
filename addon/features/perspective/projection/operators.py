"""Setting up a projection, and the two moves that trade a camera's pose against its lens."""

from typing import cast

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import (
    Camera,
    Context,
    Event,
    Object,
    OperatorProperties,
    PropertyGroup,
    Scene,
    SpaceView3D,
    UILayout,
)

from ....core.errors import VersorError
from ....scene.objects.body import Body
from ....scene.objects.poses import find_body
from ....scene.objects.viewport import look_through_camera
from ....ui.cameras import users_camera
from ....ui.form import FormTool, FrameRange
from ....ui.operator import Tool
from ....ui.widgets import split_layout
from ...track.camera import real_camera
from ...track.compositor.settings import has_composite
from ...track.record import has_source
from ..binocular.stereo import is_binocular
from ..extents import subject_points
from ..limits import MAX_LENS, MIN_LENS
from ..match.camera import is_matched
from .camera import (
    changeable_projection,
    check_changeable,
    earlier_camera,
    ensure_projection_camera,
    is_projection,
    restore_earlier_camera,
    settings_of,
    stored_overrides,
)
from .dolly_zoom import dolly_zoom
from .parameters import resolve
from .placing import apply_parameters, store_subject
from .settings import KIND_ITEMS, PARAMETER_PROPERTIES
from .straighten import straighten

_TOOLTIPS = {kind: tooltip for kind, _, tooltip, _ in KIND_ITEMS}
COMPOSITE_WARNING = "The projection renders over another camera's footage or photograph"


def _camera_to_leave(scene: Scene) -> Object | None:
    """Return the user's own camera, if a projection would take its place as the scene's."""
    camera = None if changeable_projection(scene) else users_camera(scene)
    return real_camera(camera) if camera else None


def _kind_of_camera(camera: Object) -> str:
    if is_matched(camera):
        return "The matched camera"
    return "The tracked camera" if has_source(camera) else "Your camera"


def _view_perspective(context: Context) -> str | None:
    space = context.space_data
    return space.region_3d.view_perspective if isinstance(space, SpaceView3D) and space.region_3d else None


class VERSOR_OT_set_projection(Tool):
    bl_idname = "versor.set_projection"
    bl_label = "Set Projection"
    bl_description = (
        "Give the scene a camera in a classical projection, framing the selection or all that is visible"
    )

    opens_subject = "PERSPECTIVE"

    kind: EnumProperty(name="Projection", description="The kind of projection", items=KIND_ITEMS)

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        if not properties.is_property_set("kind"):
            return cls.bl_description
        return (
            f"{_TOOLTIPS[properties.kind]}.\nFrames the selection, or all that is visible, in its own camera"
        )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if context.scene.is_editable else "The scene is linked from a library"

    def draw(self, context: Context) -> None:
        split_layout(self.layout).prop(self, "kind")

    def invoke(self, context: Context, event: Event) -> set[str]:
        camera = _camera_to_leave(context.scene)
        if camera is None:
            return self.execute(context)
        return set(
            context.window_manager.invoke_confirm(
                self,
                event,
                title=f"Switch away from '{camera.name}'?",
                message=f"{_kind_of_camera(camera)} stays as it is, and the Back button returns to it.",
                confirm_text="Switch Camera",
                icon="QUESTION",
                translate=False,
            )
        )

    def run(self, context: Context) -> list[str]:
        scene = context.scene
        given = {
            name: getattr(self, name)
            for name in PARAMETER_PROPERTIES
            if self.properties.is_property_set(name)
        }
        parameters = resolve(self.kind, given)
        points = subject_points(context)
        left = _camera_to_leave(scene)
        camera = ensure_projection_camera(scene)
        store_subject(context, camera, points)
        was_binocular = is_binocular(camera)
        apply_parameters(scene, camera, parameters)
        context.view_layer.update()
        if left:
            self.report({"INFO"}, f"The scene's camera is '{camera.name}', in place of '{left.name}'")
        if self.options.is_invoke and _view_perspective(context) in ("PERSP", "ORTHO"):
            look_through_camera(context)

        warnings = []
        if has_composite(scene):
            warnings.append(COMPOSITE_WARNING)
        if any(marker.camera not in (None, camera) for marker in scene.timeline_markers):
            warnings.append("Timeline markers will switch to their own cameras when the frame changes")
        if was_binocular and not is_binocular(camera):
            warnings.append("Removed the stereo pair, which needs a perspective")
        if scene.render.use_multiview and not is_binocular(camera):
            warnings.append("Stereoscopy is on in the Output properties, so each frame renders twice")
        return warnings


VERSOR_OT_set_projection.__annotations__ |= {
    name: declare(options={"SKIP_SAVE"}) for name, declare in PARAMETER_PROPERTIES.items()
}


class VERSOR_OT_frame_projection(Tool):
    bl_idname = "versor.frame_projection"
    bl_label = "Frame Again"
    bl_description = "Frame the selection, or all that is visible, keeping the projection's settings"

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if is_projection(context.scene.camera) else "Choose a projection first"

    def run(self, context: Context) -> None:
        camera = context.scene.camera
        check_changeable(camera)
        settings = settings_of(camera)
        parameters = resolve(settings.kind, stored_overrides(settings))
        store_subject(context, camera, subject_points(context))
        apply_parameters(context.scene, camera, parameters)
        context.view_layer.update()


class VERSOR_OT_restore_camera(Tool):
    bl_idname = "versor.restore_camera"
    bl_label = "Back to Earlier Camera"
    bl_description = (
        "Go back to the scene camera from before the projection. "
        "The projection's camera is deleted, unless it is animated, constrained or parented"
    )

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        return None if earlier_camera(context.scene) else "There is no earlier camera to go back to"

    def run(self, context: Context) -> None:
        restore_earlier_camera(context.scene)
        if self.options.is_invoke and (
            is_matched(context.scene.camera) or _view_perspective(context) == "CAMERA"
        ):
            context.view_layer.update()  # a matched camera brings its picture's size
            look_through_camera(context)


def _chosen_camera(context: Context) -> Object | None:
    """Return the active object if it is a selected camera, and else the scene camera."""
    active = context.active_object
    if active and active.type == "CAMERA" and active.select_get():
        return active
    camera = context.scene.camera
    return camera if camera and camera.type == "CAMERA" else None


def _find_target(context: Context, name: str, camera: Object) -> Body | None:
    """Return the object of that name, or None for an empty name. Raises VersorError if it cannot be one."""
    if not name:
        return None
    target = find_body(context.scene, name)
    if target.owner == camera:
        raise VersorError("The camera cannot be its own subject")
    return target


class _LensTool(FormTool):
    """A tool for a perspective camera, with a `target` among its fields."""

    @classmethod
    def obstacle(cls, context: Context) -> str | None:
        camera = _chosen_camera(context)
        if camera is None:
            return "Select a camera"
        if cast(Camera, camera.data).type != "PERSP":
            return f"'{camera.name}' is not a perspective camera"
        return None

    @classmethod
    def draw_fields(
        cls, layout: UILayout, context: Context, values: OperatorProperties | PropertyGroup
    ) -> None:
        for name in cls.fields:
            if name == "target":
                layout.prop_search(values, name, context.scene, "objects")
            else:
                layout.prop(values, name)


class VERSOR_OT_straighten_verticals(_LensTool):
    bl_idname = "versor.straighten_verticals"
    bl_label = "Straighten Verticals"
    bl_description = (
        "Level the camera and shift its lens, so that verticals are parallel and the subject stays in place. "
        "A moving camera is keyed on every frame"
    )
    fields = ("target",)

    target: StringProperty(
        name="Keep in Place",
        description="The object whose origin stays in place. If none, the middle of the picture",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> list[str]:
        camera = _chosen_camera(context)
        return straighten(context, camera, _find_target(context, self.target, camera))


class VERSOR_OT_dolly_zoom(FrameRange, _LensTool):
    bl_idname = "versor.dolly_zoom"
    bl_label = "Dolly Zoom"
    bl_description = "Key the camera to move and zoom at once, so that the subject keeps its size"
    fields = ("target", "lens", "ease")

    target: StringProperty(
        name="Keep Size Of",
        description="The object that keeps its size. If none, the middle of the selection",
        options={"SKIP_SAVE"},
    )
    lens: FloatProperty(
        name="End Lens",
        description="The focal length on the last frame",
        unit="CAMERA",
        min=MIN_LENS,
        max=MAX_LENS,
        default=100,
        step=100,
    )
    ease: BoolProperty(name="Ease", description="Start and stop gently", default=True)

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.draw_range()

    def run(self, context: Context) -> list[str]:
        camera = _chosen_camera(context)
        target = _find_target(context, self.target, camera)
        first_and_last = self.frames(context)[[0, -1]]
        return dolly_zoom(context, camera, target, self.lens, first_and_last, self.ease)


CLASSES = (
    VERSOR_OT_set_projection,
    VERSOR_OT_frame_projection,
    VERSOR_OT_restore_camera,
    VERSOR_OT_straighten_verticals,
    VERSOR_OT_dolly_zoom,
)
