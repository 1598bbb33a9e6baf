"""From the startup scene to a cube rendered into a photograph, checked against the camera that took it."""

import subprocess

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from bpy_extras.view3d_utils import location_3d_to_region_2d
from driver import (
    FOLDER,
    choose_file,
    click,
    click_on,
    clicks,
    confirm,
    find,
    open_sidebar,
    play,
    press,
    screenshot,
    settle,
    sidebar,
    type_into,
    until,
    viewport,
    window,
)
from mathutils import Euler, Matrix, Vector

SIZE = (640, 480)
LENS, POSITION, ROTATION = 32, Vector((-7.5, -9, 2.4)), Euler((1.53, 0.02, -0.76))
# The house stands with a corner on the origin. These are its edges under the X and then the Y lines.
HOUSE = np.array((8, 6, 4.5))
EDGES = HOUSE * [(0, 0, 0), (1, 0, 0), (0, 0, 1), (1, 0, 1), (0, 1, 0), (0, 0, 0), (0, 1, 1), (0, 0, 1)]
CUBE_PLACE = (1.5, -3, 0)


def camera():
    return window.scene.camera


def add_box(scene, low, high, color):
    corners = [(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])]
    mesh = bpy.data.meshes.new("Box")
    mesh.from_pydata(corners, [], [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (1, 5, 7, 3)])
    mesh.shade_flat()
    box = bpy.data.objects.new("Box", mesh)
    box.color = (*color, 1)
    scene.collection.objects.link(box)


def take_photograph(path, points):
    """Render a house in a scene that is then removed. Returns where the points are in the picture."""
    before = set(bpy.data.objects)
    scene = bpy.data.scenes.new("Street")
    add_box(scene, (-300, -300, -1), (300, 300, 0), (0.35, 0.38, 0.3))
    add_box(scene, (0, 0, 0), HOUSE, (1, 0.8, 0.6))
    for z in (0.9, 2.8):
        for along in (0.8, 2.6, 4.4):
            add_box(scene, (along * 1.35, -0.02, z), (along * 1.35 + 1, 0.1, z + 1.1), (0.1, 0.2, 0.35))
            add_box(scene, (-0.02, along, z), (0.1, along + 0.9, z + 1.1), (0.1, 0.2, 0.35))
    scene.camera = bpy.data.objects.new("Photographer", bpy.data.cameras.new("Photographer"))
    scene.camera.data.lens = LENS
    scene.camera.matrix_world = Matrix.LocRotScale(POSITION, ROTATION, None)
    scene.collection.objects.link(scene.camera)
    scene.world = bpy.data.worlds.new("Daylight")
    scene.world.color = (0.45, 0.6, 0.85)
    scene.render.engine, scene.display.shading.color_type = "BLENDER_WORKBENCH", "OBJECT"
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 0.6
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True, scene=scene.name)
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point))[:2] for point in points])
    bpy.data.batch_remove([scene, *set(bpy.data.objects) - before])
    return seen


def on_screen(point):
    region = next(each for each in viewport().regions if each.type == "WINDOW")
    view = viewport().spaces.active.region_3d
    frame = [camera().matrix_world @ corner for corner in camera().data.view_frame(scene=window.scene)]
    high, _, low, _ = (np.array(location_3d_to_region_2d(region, view, corner)) for corner in frame)
    return low + (high - low) * point + (region.x, region.y)


def send(kind, value, at, **modifiers):
    window.event_simulate(kind, value, x=round(at[0]), y=round(at[1]), **modifiers)
    yield from settle(1)


def grab(at, by, **modifiers):
    yield from send("MOUSEMOVE", "NOTHING", at + 1)
    yield from send("MOUSEMOVE", "NOTHING", at)
    yield from send("LEFTMOUSE", "PRESS", at)
    yield from send("MOUSEMOVE", "NOTHING", at + by, **modifiers)


def drag(group, name, to, toward=None):
    """Drag a point of the match. A line's end is held a little way `toward` its other end."""
    at = hold = on_screen(getattr(group, name))
    if toward:
        along = on_screen(getattr(group, toward)) - at
        hold = at + 8 * along / np.linalg.norm(along)
    hold, by = np.rint(hold), on_screen(to) - at
    clicks.append(name)
    yield from grab(hold, by)
    yield from send("LEFTMOUSE", "RELEASE", hold + by)
    assert abs(on_screen(getattr(group, name)) - on_screen(to)).max() < 0.51


def check_uncovered():
    tools = next(each for each in viewport().regions if each.type == "TOOLS")
    (left, bottom), (right, top) = on_screen((0, 0)), on_screen((1, 1))
    assert tools.x + tools.width < left < right < sidebar().x - 36, "the navigation buttons take 36 px"
    assert sidebar().y < bottom < top < sidebar().y + sidebar().height
    assert top - bottom > 0.8 * sidebar().height


def check_camera():
    turn = camera().matrix_world.to_quaternion().rotation_difference(ROTATION.to_quaternion())
    degrees, metres = np.degrees(turn.angle), (camera().matrix_world.translation - POSITION).length
    print(f"Matched: {camera().data.lens:.3f} mm, {degrees:.3f} degrees and {metres:.3f} m off")
    assert abs(camera().data.lens / LENS - 1) < 0.01
    assert degrees < 0.3 and metres < 0.01 * POSITION.length


def pixels_of(path):
    image = bpy.data.images.load(str(path))
    return np.reshape(image.pixels[:], (*SIZE[::-1], -1))[..., :3]


def check_render(cube_point):
    """The cube shows where it was put, and the sky and the house's top are the photograph's."""
    bpy.data.images["Render Result"].save_render(str(FOLDER / "job_photograph_render.png"))
    change = np.abs(pixels_of(FOLDER / "job_photograph_render.png") - pixels_of(FOLDER / "house.png"))
    x, y = np.rint(cube_point * SIZE).astype(int)
    assert change[y + 15, x].max() > 0.1
    assert change[SIZE[1] * 2 // 3 :].max() < 0.01


def do_the_job(ends, cube_point):
    yield from open_sidebar()
    yield from click((yield from find("subject='PERSPECTIVE'", 0.7)))
    yield from click_on("versor.match_photograph")
    yield from choose_file(FOLDER / "house.png")
    check_uncovered()
    assert not bpy.data.objects["Cube"].visible_get()

    match = camera().versor_match
    for line, (start, end) in zip(match.lines, ends.reshape(4, 2, 2), strict=True):
        yield from drag(line, "start", start, toward="end")
        yield from drag(line, "end", end, toward="start")
    yield from drag(match, "origin", ends[0])
    yield from type_into((yield from find("versor_match.distance", 0.6)), f"{POSITION.length:.2f}")
    check_camera()
    yield from screenshot("job_photograph_lines", viewport())

    yield from click_on("versor.place_in_photograph")
    yield from click(tuple(round(each) for each in on_screen(cube_point)))
    assert (bpy.context.view_layer.objects.active.location - Vector(CUBE_PLACE)).length < 0.15
    yield from screenshot("job_photograph_placed", viewport())

    yield from click_on("versor.render_match")
    yield from until(lambda: not bpy.app.is_job_running("RENDER"), "the render", seconds=200)
    check_render(cube_point)
    assert len(clicks) <= 17, len(clicks)
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[-1]):
        bpy.ops.wm.window_close()
    yield from settle()


def cancel_placing():
    cube = bpy.context.view_layer.objects.active
    before = cube.location.copy()
    yield from click_on("versor.place_in_photograph")
    yield from send("MOUSEMOVE", "NOTHING", on_screen((0.2, 0.1)))
    assert (cube.location - before).length > 1, "it follows the mouse"
    yield from press("ESC")
    assert cube.location == before


def leave_for_a_projection_and_return():
    isometric = yield from find("kind='ISOMETRIC'", 0.2)
    yield from click(isometric)
    subprocess.run(["import", "-window", "root", FOLDER / "job_photograph_question.png"], check=True)
    yield from press("ESC", isometric)
    assert camera().name == "house" and "Projection" not in bpy.data.objects
    yield from click(isometric)
    yield from confirm()
    assert camera().data.type == "ORTHO"
    yield from screenshot("job_photograph_projection", sidebar())
    yield from click_on("versor.restore_camera")
    assert "Projection" not in bpy.data.objects
    check_camera()
    check_uncovered()


def undo_and_cancel_drags():
    yield from click_on("show_lines")
    lens, at = camera().data.lens, on_screen(camera().versor_match.lines[0].end)
    yield from grab(at, (0, 12))
    assert abs(camera().data.lens - lens) > 0.2, "the camera follows before the button is released"
    subprocess.run(["import", "-window", "root", FOLDER / "job_photograph_drag.png"], check=True)
    yield from send("LEFTMOUSE", "RELEASE", at + (0, 12))
    yield from press("Z", ctrl=True)
    assert camera().data.lens == lens

    yield from grab(at, (0, 40), shift=True)
    assert abs(on_screen(camera().versor_match.lines[0].end) - at - (0, 4)).max() < 0.5
    yield from send("ESC", "PRESS", at)
    yield from send("LEFTMOUSE", "RELEASE", at)
    assert camera().data.lens == lens
    assert abs(on_screen(camera().versor_match.lines[0].end) - at).max() < 0.01

    # The origin shares its corner with two lines, and each of the three can be taken again.
    match = camera().versor_match
    corner = np.array(match.origin)
    yield from drag(match.lines[2], "end", corner + 0.05, toward="start")
    yield from drag(match, "origin", corner - 0.05)


def scenario():
    *ends, cube_point = take_photograph(FOLDER / "house.png", [*EDGES, CUBE_PLACE])
    window.scene.eevee.taa_render_samples = 2  # it renders without a graphics card
    yield from do_the_job(np.array(ends), cube_point)
    yield from cancel_placing()
    yield from leave_for_a_projection_and_return()
    yield from undo_and_cancel_drags()


play(scenario())
