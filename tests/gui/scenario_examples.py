"""Opening every example by clicks, playing and rendering one, and getting back to one's own scene."""

import bpy
from driver import (
    click,
    click_on,
    find,
    open_sidebar,
    open_subject,
    play,
    press,
    screenshot,
    until,
    viewport,
    window,
)
from numpy.testing import assert_allclose

SUBJECTS = {
    "SEQUENCE": "SEQUENCE",
    "FOOTAGE": "TRACK",
    "PHONE": "LIVE",
    "PHOTOGRAPH": "PERSPECTIVE",
    "FLIP": "REPAIR",
    "EARTH": "EARTH",
    "ANNOTATE": "ANNOTATE",
}


def assert_shown(example):
    space = viewport().spaces.active
    assert window.scene.name.startswith("Example: ")
    assert bpy.context.window_manager.versor_sidebar.subject == SUBJECTS[example]
    assert (space.region_3d.view_perspective, space.camera) == ("CAMERA", window.scene.camera)
    assert (space.shading.type, space.local_view) == ("SOLID", None)


def scenario():
    yield from open_sidebar()
    yield from screenshot("examples_start")
    buttons, above = {}, None
    for example in SUBJECTS:
        above = buttons[example] = yield from find(f"example='{example}'", below=above)

    # In the middle of the user's work: the cube alone, as wires, in Edit Mode.
    yield from press("NUMPAD_SLASH")
    yield from press("Z", shift=True)
    yield from press("TAB")
    for example, button in buttons.items():
        yield from click(button)
        assert_shown(example)
        yield from screenshot(f"examples_{example.lower()}")
        if example == "SEQUENCE":
            yield from press("SPACE")
            die = window.scene.objects["Die"]
            yield from until(lambda die=die: die.matrix_world.translation.x > -1.5, "a tumble")
            yield from press("SPACE")
        yield from press("Z", ctrl=True)
        assert (bpy.data.scenes.keys(), window.scene.name) == (["Scene"], "Scene"), example
        assert bpy.data.objects.keys() == ["Camera", "Cube", "Light"]
        yield from open_subject("START")

    space = viewport().spaces.active
    space.region_3d.view_perspective, space.shading.type = "PERSP", "WIREFRAME"
    yield from press("NUMPAD_4")
    view = space.region_3d.view_matrix.copy()
    yield from click(buttons["FLIP"])
    yield from click_on("leave_example")
    assert (window.scene.name, space.shading.type) == ("Scene", "WIREFRAME")
    assert_allclose(space.region_3d.view_matrix, view, atol=1e-4)
    yield from open_subject("START")

    # Some builds of Blender have no denoiser, and a render that asks for one fails.
    yield from click(buttons["PHOTOGRAPH"])
    window.scene.render.resolution_percentage = 10
    finished = []
    bpy.app.handlers.render_complete.append(lambda *_: finished.append(True))
    yield from press("F12")
    yield from until(lambda: finished, "the render", seconds=120)


play(scenario())
