"""Dropping two photographs of a drone's folder."""

import struct

import bpy
from driver import FOLDER, confirm, in_viewport, open_sidebar, play, press, screenshot, settle, until


def write_photo(number):
    path = FOLDER / f"DJI_{number:04}.JPG"
    image = bpy.data.images.new(path.name, 320, 240)
    image.generated_type = "COLOR_GRID"
    bpy.context.scene.render.image_settings.file_format = "JPEG"
    image.save_render(str(path))
    tags = {
        "GpsLatitude": 48 + number / 1e5,
        "GpsLongitude": 11,
        "AbsoluteAltitude": 520,
        "RelativeAltitude": 20,
        "GimbalYawDegree": number,
        "GimbalPitchDegree": -45,
        "CalibratedFocalLength": 300,
    }
    attributes = " ".join(f'drone-dji:{name}="{value}"' for name, value in tags.items())
    packet = f"http://ns.adobe.com/xap/1.0/\0<rdf:Description {attributes}/>".encode()
    segment = b"\xff\xe1" + struct.pack(">H", len(packet) + 2) + packet
    path.write_bytes(b"\xff\xd8" + segment + path.read_bytes()[2:])


def scenario():
    scene = bpy.context.scene
    bpy.data.objects.remove(scene.objects["Cube"])
    for number in (3, 10, 24):
        write_photo(number)
    yield from open_sidebar("track", "track_footage")
    with in_viewport():
        files = [{"name": "DJI_0010.JPG"}, {"name": "DJI_0024.JPG"}]
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", directory=str(FOLDER), files=files)
    # Blender takes pictures too, and so asks. I is for Import Track.
    yield from settle()
    yield from press("I")
    yield from screenshot("solves_dialog")
    yield from confirm()
    yield from until(lambda: scene.camera.versor_track.clip, "the photographs")
    assert (scene.frame_end, scene.camera.versor_track.clip.frame_duration) == (3, 3)
    assert (scene.render.resolution_x, scene.camera.data.lens) == (320, 300 / 320 * 36)
    yield from screenshot("solves_panel")


play(scenario())
