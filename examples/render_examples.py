"""Render the pictures of the main examples: `python examples/render_examples.py [name ...]`.

It needs bpy and versor. Each example is opened as the menu opens it, and then gets what a still needs to show
its job, such as ghosts.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import bpy
import cv2
import numpy as np
from bpy.types import Object
from numpy.typing import NDArray

import versor
from versor.features.start.examples import props, stage
from versor.features.track.camera import real_camera
from versor.scene.meshes import shapes
from versor.scene.nodes import inks

Picture = NDArray[np.uint8]

PICTURES = Path(__file__).parents[1] / "docs/images/examples"
SIZE = (640, 360)
MAX_BYTES = 50_000

_PHONE_FRAME = 80
_INSET_SIZE = (192, 108)
_INSET_MARGIN = 12
_FEATURE_INK = inks.Ink("Feature", (0.35, 1.0, 0.3))
_FEATURE_RADIUS = 0.0036  # in distances from the camera


def show_sequence() -> Picture:
    add_ghosts(bpy.context.object, interval=16, color=(1, 0.2, 0.12), line_width=1.5)
    write_on_picture("y 90 about edge, ..., z 360 move (0,0,1.2)", (0.04, 0.9))
    return render(frame=86)


def show_footage() -> Picture:
    """The composite with the points that the lock found, and the last frame as it was filmed."""
    scene, camera = bpy.context.scene, bpy.context.object
    cloud = np.array([vertex.co[:] for vertex in camera.versor_lock.points.data.vertices])[::2]
    distances = np.linalg.norm(cloud - camera.matrix_world.translation, axis=1)
    dots = [
        (shapes.moved(shapes.ball(_FEATURE_RADIUS * distance, rings=4), point), _FEATURE_INK.material())
        for point, distance in zip(cloud, distances, strict=True)
    ]
    last = render(frame=scene.frame_end)
    add_drawing(shapes.solids("Features", dots))
    return with_inset(render(frame=1), last)


def show_phone() -> Picture:
    """The phone on its way, and what it sees."""
    scene, camera = bpy.context.scene, bpy.context.object
    view = render(frame=_PHONE_FRAME)
    dark = props.paint("Screen", props.SLATE)
    case = props.block((1.3, 0.64, 0.08), rounding=0.035), props.paint("Case", props.IVORY)
    bezel = props.block((1.25, 0.59, 0.02), (0, 0, 0.035), rounding=0.008), dark
    phone = props.place(scene, props.blocks("Phone", [case, bezel]))
    phone.parent = camera
    add_screen(phone, view)
    stage.add_camera(scene, place=(1.9, -9.4, 5.6), looking_at=(-0.2, -1.5, 0.9), lens=39)
    add_ghosts(phone, interval=16, color=(0.1, 0.75, 1), line_width=1.5)
    return render(frame=_PHONE_FRAME)


def add_screen(phone: Object, picture: Picture) -> None:
    """Have the phone show the picture."""
    image = bpy.data.images.new("View", *SIZE)
    image.pixels.foreach_set((cv2.cvtColor(picture[::-1], cv2.COLOR_BGR2RGBA) / np.float32(255)).ravel())
    surface = shapes.material("View", (0, 0, 0), glow=1)
    texture = surface.node_tree.nodes.new("ShaderNodeTexImage")
    texture.image = image
    shader = shapes.find_node(surface, "BSDF_PRINCIPLED")
    surface.node_tree.links.new(texture.outputs["Color"], shader.inputs["Emission Color"])
    corners = np.array([(-1, -1, 1), (1, -1, 1), (1, 1, 1), (-1, 1, 1)]) * (0.55, 0.27, 0.05)
    mesh = shapes.mesh("View", corners, [(0, 1, 2, 3)], surface)
    mesh.uv_layers.new()
    add_drawing(mesh).parent = phone


def show_photograph() -> Picture:
    """The composite under the match's lines."""
    match = bpy.context.object.versor_match
    for line in match.lines:
        ink = inks.AXES["XYZ".index(line.axis)].material()
        start, end = on_picture(line.start), on_picture(line.end)
        onward = np.array([start + 3 * (start - end), end + 3 * (end - start)])
        for drawing in (
            shapes.tubes("Line", [np.array([start, end])], 0.0035, ink),
            shapes.tubes("Onward", [onward], 0.001, ink),
            shapes.balls("Ends", np.array([start, end]), 0.01, ink),
        ):
            add_drawing(drawing).parent = bpy.context.scene.camera
    return render(frame=1)


def show_flip() -> Picture:
    """Both forearms' ways between the same two keys."""
    scene = bpy.context.scene
    bpy.ops.object.mode_set(mode="OBJECT")
    scene.frame_start, scene.frame_end = 1, 41
    for name, color in (("Flipping", props.AMBER), ("Repaired", (0.05, 0.75, 0.8))):
        add_ghosts(
            scene.objects[f"{name} Elbow"], interval=2 if name == "Flipping" else 5, color=color, trail=False
        )
        add_ghosts(scene.objects[f"{name} Wrist"], interval=1, color=color, ghosts=False, line_width=1.5)
    return render(frame=41)


def show_as_opened() -> Picture:
    return render(bpy.context.scene.frame_current)


SHOW: dict[str, Callable[[], Picture]] = {
    "sequence": show_sequence,
    "footage": show_footage,
    "phone": show_phone,
    "photograph": show_photograph,
    "flip": show_flip,
    "earth": show_as_opened,
    "annotate": show_as_opened,
}


def add_ghosts(obj: Object, interval: int, **settings: object) -> None:
    usual = {"axes": False, "readout": False, "ghosts": True, "ghost_interval": interval}
    bpy.ops.versor.annotate(target=obj.name, **usual | settings)


def add_drawing(data: bpy.types.ID) -> Object:
    """Add something that is seen, but casts no shadow and no light."""
    obj = shapes.add_object(bpy.context.scene.collection, data)
    obj.visible_shadow = obj.visible_diffuse = obj.visible_glossy = False
    return obj


def on_picture(place: tuple[float, float]) -> NDArray[np.float64]:
    """Return the point, 1 in front of the camera and in its axes, that is seen at these fractions."""
    camera = real_camera(bpy.context.scene.camera).data
    width = camera.sensor_width / camera.lens
    return np.array([(place[0] - 0.5) * width, (place[1] - 0.5) * width * SIZE[1] / SIZE[0], -1])


def write_on_picture(text: str, place: tuple[float, float]) -> None:
    letters = shapes.lettering("Caption", text, 0.03, inks.LIGHT.material())
    letters.align_x = "LEFT"
    caption = add_drawing(letters)
    caption.parent, caption.location = bpy.context.scene.camera, on_picture(place)


def render(frame: int) -> Picture:
    scene = bpy.context.scene
    scene.frame_set(frame)
    scene.render.resolution_percentage = round(100 * SIZE[0] / scene.render.resolution_x + 0.5)
    scene.cycles.filter_width = 1.2
    with tempfile.TemporaryDirectory() as folder:
        scene.render.filepath = str(Path(folder, "picture.png"))
        bpy.ops.render.render(write_still=True)
        picture = cv2.imdecode(np.fromfile(scene.render.filepath, np.uint8), cv2.IMREAD_COLOR)
    return cv2.resize(picture, SIZE, interpolation=cv2.INTER_LANCZOS4)


def with_inset(picture: Picture, inset: Picture) -> Picture:
    """Return the picture with another in its top right corner."""
    small = cv2.resize(inset, _INSET_SIZE, interpolation=cv2.INTER_AREA)
    framed = cv2.copyMakeBorder(small, 2, 2, 2, 2, cv2.BORDER_CONSTANT, value=(255, 255, 255))
    height, width = framed.shape[:2]
    picture[_INSET_MARGIN : _INSET_MARGIN + height, -_INSET_MARGIN - width : -_INSET_MARGIN] = framed
    return picture


def save(picture: Picture, path: Path) -> None:
    for quality in range(92, 20, -4):
        jpeg = cv2.imencode(
            ".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_OPTIMIZE, 1)
        )[1]
        if len(jpeg) < MAX_BYTES:
            break
    path.write_bytes(jpeg)


def main() -> None:
    parser = argparse.ArgumentParser(description="Render the pictures of the main examples.")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(SHOW)}; all if none is given")
    parser.add_argument("--output", type=Path, default=PICTURES, help="the folder for the pictures")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(SHOW):
        parser.error(f"there is no picture of {', '.join(sorted(unknown))}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    versor.register()
    try:
        for name in arguments.names or SHOW:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            with tempfile.TemporaryDirectory() as folder:
                bpy.ops.versor.open_example(example=name.upper(), folder=folder)
                save(SHOW[name](), arguments.output / f"{name}.jpg")
                # Lets go of the example's files.
                bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    finally:
        versor.unregister()


if __name__ == "__main__":
    main()
