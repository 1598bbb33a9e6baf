"""Apply on a live target asks before it replaces keys that were edited by hand."""

import bpy
from driver import FOLDER, play, press, settle, until, viewport, window


def scenario():
    scene, ops = bpy.context.scene, bpy.ops.versor
    camera = scene.camera
    (path := FOLDER / "line.csv").write_text("time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n1,8,0,0,1,0,0,0\n")
    bpy.context.view_layer.objects.active = camera
    ops.import_track(filepath=str(path), target=camera.name)
    camera.location.x = 99
    camera.keyframe_insert("location", frame=13)
    ops.add_live_source(port=0, target=camera.name)
    ops.start_live()

    camera.versor_track.frame_start = 11
    area = viewport()
    middle = (area.x + area.width // 2, area.y + area.height // 2)
    window.event_simulate("MOUSEMOVE", "NOTHING", x=middle[0], y=middle[1])
    yield from settle()
    with bpy.context.temp_override(window=window, area=area):
        assert ops.apply_track("INVOKE_DEFAULT") == {"RUNNING_MODAL"}
    yield from settle()
    yield from press("RET", middle)
    yield from until(lambda: camera.versor_track.first_frame == 11, "the answer")
    assert camera.animation_data.action is None, "it is still live"
    ops.stop_live()
    scene.frame_set(23)
    assert abs(camera.matrix_world.translation.x - 4) < 1e-4


play(scenario())
