"""Write a release's .blend file and what it holds: `python tests/stored/make_blend.py NAME`, on bpy 4.2.

Set HOME to the temporary folder for the run, since a .blend file remembers it.

The first scenes are made with the tools. In "Every Setting", every stored setting differs from its default.
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import bpy

import versor
from versor import formats
from versor.scene.animate import suspend

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from support import filming, stored  # noqa: E402
from support.scenes import add, add_chain, select  # noqa: E402

ops = bpy.ops.versor


def new_scene(name):
    bpy.context.window.scene = scene = bpy.data.scenes.new(name)
    scene.frame_end = 24
    return scene


def forget_other_path(obj):
    """Clear the path that is tried if the relative one fails."""
    record = obj.versor_track
    for name in [name for name, value in record.items() if str(value).startswith(str(Path.cwd()))]:
        record[name] = ""


def use_the_tools():
    new_scene("Tools")
    add("Sequence", "QUATERNION")
    ops.animate_sequence(steps="z 90, (1,1,0) 200 over 12 hold 3 ease")
    add("Gimballed")
    ops.add_gimbal(order="ZXZ")
    ops.import_track(filepath="//version_1.take", new_camera=True)
    bpy.context.object.name = "Tracked"
    bpy.context.object.versor_refine.use_smooth = True
    forget_other_path(bpy.context.object)
    ops.set_projection(kind="TWO_POINT")
    ops.add_binocular(target="Sequence")
    add_chain()
    ops.animate_sequence(steps="x 45")
    bpy.ops.object.mode_set(mode="OBJECT")
    select(bpy.data.objects["Tracked"])
    ops.add_track_scenery()

    new_scene("Earth")
    ops.add_orbit()
    ops.add_route(start=(40, -74), end=(52, 0))
    ops.add_sun(latitude=52, longitude=0)
    new_scene("Lab")
    ops.add_spherical_triangle()


def animate_and_annotate():
    new_scene("Shots")
    add("Hinge", location=(0, 2, 0))
    add("Travelling")
    steps = 'wait 0.3s, (z 90 about "Hinge", x 40 about cursor bounce) repeat 2, y 9 move (0,0,1) hold 0.1s'
    ops.animate_sequence(steps=steps, overall_easing="EASE_IN_OUT")
    add("Layered")
    ops.animate_sequence(steps="z 50, x 20", loop=True, blend="ADD")

    bpy.ops.mesh.primitive_cylinder_add(radius=0.4, depth=0.2, rotation=(1.5708, 0, 0))
    wheel = bpy.context.object
    for frame, wheel.location.x in ((1, 0), (24, 3)):
        wheel.keyframe_insert("location", frame=frame)
    ops.roll(frame_end=24)
    ops.compare_track(reference="Travelling", align=True)
    add("Turret", location=(0, 3, 0))
    ops.aim_turret(target=wheel.name, heading_min=-1, heading_max=1)
    ops.annotate(target=wheel.name, ghosts=True, arcs=True, indicator=True)
    select(wheel)
    ops.add_gimbal(follow=True, labels=True)
    bpy.ops.mesh.primitive_monkey_add()
    ops.import_track(filepath="//version_1.take", use_model=True, nose="-Y", top="Z", use_clock=True)
    bpy.context.object.name = "Model"
    forget_other_path(bpy.context.object)


def lock_and_composite():
    """The footage and the log are not kept: the file must play without them."""
    new_scene("Locked")
    shot = filming.Filming(start=1.237, distortion=(-0.1, 0, 0, 0))
    shot.write(Path("shot.mp4").absolute())
    formats.write(filming.tracker_log(filming.walk, 4), "shot.csv")
    ops.import_track(filepath="//shot.csv", footage="//shot.mp4", new_camera=True)
    camera = bpy.context.object
    camera.name = "Locked"
    ops.lock_to_footage()
    bpy.context.view_layer.update()
    cloud = camera.versor_lock.points
    places = [cloud.matrix_world @ vertex.co for vertex in cloud.data.vertices]
    pixels = shot.project(0, places)
    seen = [row for row, pixel in enumerate(pixels) if (pixel > 0).all() and (pixel < shot.size).all()]
    for row in (seen[0], seen[-1]):
        ops.add_pin(frame=1, pixel=pixels[row])
        ops.tie_pin(location=places[row])
    ops.lock_to_footage()
    ops.set_up_composite()


def lock_without_a_log():
    new_scene("Picture Only")
    filming.Filming().write(Path("video.mp4").absolute())
    ops.import_track(filepath="//video.mp4", format="PICTURE", new_camera=True)
    camera = bpy.context.object
    camera.name = "Filmed"
    ops.lock_to_footage()
    ops.set_ground(find_floor=True)
    ops.set_camera_height()
    forget_other_path(camera)


def vary(group, block):
    """Write the storage itself, since an ordinary assignment would set the tool to work."""
    for each in group.bl_rna.properties:
        name = each.identifier
        if not stored.is_stored(group, name):
            continue
        value = getattr(group, name)
        if each.type == "COLLECTION":
            vary(value.add(), block)
        elif isinstance(value, bpy.types.PropertyGroup):
            vary(value, block)
        elif each.type == "POINTER":
            group.pop(name, None)  # reading an empty pointer leaves a placeholder
            group[name] = block[each.fixed_type.identifier]
        elif each.type == "ENUM":
            group[name] = next(
                (item.value for item in list(each.enum_items)[::-1] if item.identifier != value), 0
            )
        elif each.type == "STRING":
            group[name] = f"stored {name}"
        else:
            group[name] = 1 if name == "version" else other(each, stored.plain(value))


def other(kind, value):
    if isinstance(value, list):
        return [other(kind, each) for each in value]
    if kind.type == "BOOLEAN":
        return not value
    step = 1 if kind.type == "INT" else min(0.25, (kind.hard_max - kind.hard_min) / 4)
    return value + step if value + step <= kind.hard_max else value - step


def use_every_setting():
    scene = new_scene("Every Setting")
    bone, _ = add_chain()
    bpy.ops.object.mode_set(mode="OBJECT")
    item = add("Every Setting", data=bpy.data.cameras.new("Every Setting"))
    blocks = {
        "Object": add("Pointed At"),
        "Action": bpy.data.actions.new("Pointed At"),
        "Image": bpy.data.images.new("Pointed At", 1, 1),
        "World": bpy.data.worlds.new("Pointed At"),
        "Collection": bpy.data.collections.new("Pointed At"),
        "NodeTree": bpy.data.node_groups.new("Pointed At", "CompositorNodeTree"),
        "Camera": bpy.data.cameras.new("Pointed At"),
    }
    blocks["ID"] = blocks["Object"]
    blocks["Image"].save(filepath=str(Path("plate.png").absolute()))
    blocks["MovieClip"] = bpy.data.movieclips.load("//plate.png")
    for holder in (scene, item, item.data, bone):
        # A suspended action is given back on loading, so `crash_while_live` makes real ones.
        for name in set(stored.group_names(holder)) - {"versor_suspended"}:
            vary(getattr(holder, name), blocks)


def crash_while_live():
    """An object, a bone and a lens as a tracker leaves them when Blender ends without Stop."""
    scene = new_scene("Crashed")
    bone, _ = add_chain()
    bpy.ops.object.mode_set(mode="OBJECT")
    holders = add("Suspended"), bone
    for holder in holders:
        for frame in (1, 24):
            holder.location = (frame / 8, 0, 0)
            holder.keyframe_insert("location", frame=frame)
    camera = add("Suspended Lens", data=bpy.data.cameras.new("Suspended Lens")).data
    for frame in (1, 24):
        camera.lens = 20 + frame
        camera.keyframe_insert("lens", frame=frame)
    poses = stored.poses(scene)
    suspend.suspend(camera, "a link that is gone")
    for holder in holders:
        suspend.suspend(holder, "a link that is gone")
        holder.location = (0, 9, 0)
    return poses


def without_passing_values(settings):
    """Leave out what opening works out anew: an animated value, and where a real track's file lies."""
    for key in (f"bpy.data.objects['{name}']" for name in ("Tracked", "Locked", "Model", "Filmed")):
        settings[key].pop("versor_slip", None)
        del settings[key]["versor_track"]["other_path"], settings[key]["versor_track"]["is_at_home"]
    return settings


def main(name):
    versor.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    # A .blend file remembers where it was made, so make it somewhere that says nothing.
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("version_1.take").write_bytes((HERE / "version_1.take").read_bytes())
        draft = Path(folder) / f"{name}.blend"
        bpy.ops.wm.save_as_mainfile(filepath=str(draft))
        use_the_tools()
        animate_and_annotate()
        lock_and_composite()
        lock_without_a_log()
        use_every_setting()
        used = {
            key: [name for name, _ in holder.items() if name.startswith("versor_")]
            for key, holder in stored.holders().items()
        }
        contents = {
            "settings": without_passing_values(
                stored.settings({key: names for key, names in used.items() if names})
            ),
            "poses": {
                name: stored.poses(bpy.data.scenes[name])
                for name in ("Tools", "Earth", "Lab", "Shots", "Locked", "Picture Only")
            },
            "interface": stored.interface(),
        }
        contents["poses"]["Crashed"] = crash_while_live()
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), compress=True)
        with (HERE / draft.name).open("xb") as file:
            file.write(draft.read_bytes())
        os.chdir(HERE)
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for part, entries in contents.items()
    ]
    (HERE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(sys.argv[1])
