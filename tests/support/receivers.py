"""Reading what Send To wrote, without Versor's code, as each destination's own camera model sees it.

The libraries run in a process of their own, since Blender has other builds of USD and Alembic.
"""

import gc
import json
import os
import pickle
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

# From Blender's world to one with Y up, and to one with Y down.
Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
Y_DOWN = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


@dataclass
class Received:
    """`views` (frames, points, 2) run from 0 to 1, rightward and downward. `focus` is in metres."""

    views: list = field(default_factory=list)
    focus: list = field(default_factory=list)
    rate: float | None = None
    first_frame: float | None = None
    name: str = ""
    texts: dict = field(default_factory=dict)
    extra: dict = field(default_factory=dict)


def receive(paths, points):
    """Return a `Received` for each file, with points (n, 3) in Blender's axes and metres projected."""
    if any(Path(path).suffix == ".jsx" for path in paths):
        from support.systems import program  # This file also runs as a script, outside its package.

        program("node")
    request = pickle.dumps(([str(path) for path in paths], np.asarray(points).tolist()))
    done = subprocess.run(
        [sys.executable, "-X", "faulthandler", __file__], input=request, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode()
    return [Received(**fields) for fields in pickle.loads(done.stdout)]


def turn(axis, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    first, second = [(1, 2), (2, 0), (0, 1)]["XYZ".index(axis)]
    matrix = np.eye(3)
    matrix[[first, first, second, second], [first, second, first, second]] = cos, -sin, sin, cos
    return matrix


def quaternion_matrix(x, y, z, w):
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * (w * cross + cross @ cross) / (w * w + x * x + y * y + z * z)


def on_film(local, focal, film, offset=(0, 0)):
    """Project points in the axes of a camera that looks along -Z, onto a film that is moved right and up."""
    places = (local[:, :2] / -local[:, 2:] * focal - offset) / film
    return places * (1, -1) + 0.5


def read_usd(path, points):
    from pxr import Gf, Usd, UsdGeom

    stage = Usd.Stage.Open(path)
    (prim,) = [prim for prim in stage.Traverse() if prim.IsA(UsdGeom.Gprim) or prim.IsA(UsdGeom.Camera)]
    assert UsdGeom.GetStageUpAxis(stage) == "Z"
    unit = UsdGeom.GetStageMetersPerUnit(stage)
    first = stage.GetStartTimeCode()
    result = Received(rate=stage.GetTimeCodesPerSecond(), first_frame=first, name=prim.GetName())
    for frame in np.arange(first, stage.GetEndTimeCode() + 1):
        camera = UsdGeom.Camera(prim).GetCamera(float(frame))
        matrix = camera.frustum.ComputeViewMatrix() * camera.frustum.ComputeProjectionMatrix()
        seen = np.array([matrix.Transform(Gf.Vec3d(*point / unit)) for point in points])
        result.views.append(seen[:, :2] * (0.5, -0.5) + 0.5)
        result.focus.append(camera.focusDistance * unit)
    for attribute in prim.GetParent().GetAttributes():
        if isinstance(value := attribute.Get(first), str):
            result.texts[attribute.GetBaseName()] = value
    return result


def read_alembic(path, points):
    import imath  # noqa: F401 (its types must be known first)
    from alembic3d import Abc, AbcGeom

    archive = Abc.IArchive(path)
    (child,) = archive.getTop().children
    xform = AbcGeom.IXform(child, Abc.WrapExistingFlag.kWrapExisting).getSchema()
    camera = AbcGeom.ICamera(child.children[0], Abc.WrapExistingFlag.kWrapExisting).getSchema()
    sampling = xform.getTimeSampling()
    rate = 1 / sampling.getTimeSamplingType().getTimePerCycle()
    result = Received(rate=rate, first_frame=sampling.getSampleTime(0) * rate, name=child.getName())
    for index in range(xform.getNumSamples()):
        moment = Abc.ISampleSelector(sampling.getSampleTime(index))
        rows = xform.getValue(moment).getMatrix()
        matrix = np.array([[rows[row][column] for column in range(4)] for row in range(4)])
        local = (points @ Y_UP.T - matrix[3, :3]) @ np.linalg.inv(matrix[:3, :3])
        lens = camera.getValue(moment)
        film = lens.getHorizontalAperture(), lens.getVerticalAperture()
        offset = lens.getHorizontalFilmOffset(), lens.getVerticalFilmOffset()
        result.views.append(on_film(local, lens.getFocalLength() / 10, film, offset))
        result.focus.append(lens.getFocusDistance())
    if (own := xform.getUserProperties()).valid():
        for header in own.propertyheaders:
            result.texts[header.getName()] = own.getProperty(header.getName()).getValue()[0]
    return result


# The binding crashes when it frees what it returned.
_kept = []


def keep(value):
    _kept.append(value)
    return value


def read_fbx(path, points):
    import ufbx

    scene = keep(ufbx.load_file(path))
    (stack,), (camera,) = keep(list(scene.anim_stacks)), keep(list(scene.cameras))
    (node,) = keep([node for node in scene.nodes if not node.is_root])
    settings, anim = keep(scene.settings), keep(stack.anim)
    axes = ufbx.CoordinateAxis
    assert tuple(settings.axes) == (axes.POSITIVE_X, axes.POSITIVE_Z, axes.NEGATIVE_Y)
    rate, unit = settings.frames_per_second, settings.unit_meters
    result = Received(rate=rate, first_frame=stack.time_begin * rate, name=node.name)
    result.extra = {"take": stack.name, "unit": unit}
    count = round((stack.time_end - stack.time_begin) * rate) + 1

    keyed = {prop.prop_name: prop for prop in keep(list(keep(stack.layers[0]).anim_props))}

    def value(name, time):
        if name in keyed:
            return ufbx.evaluate_anim_value_real(keep(keyed[name].anim_value), time)
        return keep(camera.props).find_real(name, 0.0)

    for time in np.linspace(stack.time_begin, stack.time_end, count).tolist():
        pose = ufbx.evaluate_transform(anim, node, time)
        assert np.allclose(pose.scale, 1, atol=1e-5)
        # A camera of FBX looks along +X, with Y up.
        forward, up, right = ((points / unit - pose.translation) @ quaternion_matrix(*pose.rotation)).T
        film = value("FilmWidth", time), value("FilmHeight", time)
        offset = value("FilmOffsetX", time), value("FilmOffsetY", time)
        local = np.column_stack([right, up, -forward])
        result.views.append(on_film(local, value("FocalLength", time) / 25.4, film, offset))
        result.focus.append(value("FocusDistance", time) * unit)
    for prop in keep(list(keep(node.props).props)):
        result.texts[prop.name] = prop.value_str or prop.value_int
    return result


def read_gltf(path, points):
    from pygltflib import GLTF2

    gltf = GLTF2().load(path)
    (node,), (camera,), (animation,) = gltf.nodes, gltf.cameras, gltf.animations
    data = gltf.binary_blob() or gltf.get_data_from_buffer_uri(gltf.buffers[0].uri)

    def numbers(index):
        accessor = gltf.accessors[index]
        width = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}[accessor.type]
        offset = gltf.bufferViews[accessor.bufferView].byteOffset + (accessor.byteOffset or 0)
        return np.frombuffer(data, "<f4", accessor.count * width, offset).reshape(-1, width).astype(float)

    times = numbers(animation.samplers[0].input)[:, 0]
    assert (gltf.accessors[animation.samplers[0].input].max, times[0]) == ([times[-1]], 0)
    curves = {"yfov": np.full((len(times), 1), camera.perspective.yfov)}
    for channel in animation.channels:
        pointer = channel.target.extensions.get("KHR_animation_pointer", {}).get(
            "pointer", channel.target.path
        )
        curves[pointer.rpartition("/")[2]] = numbers(animation.samplers[channel.sampler].output)
    result = Received(rate=(len(times) - 1) / times[-1], name=node.name, texts=node.extras)
    result.first_frame = node.extras["first_frame"]
    for place, rotation, (yfov,) in zip(
        curves["translation"], curves["rotation"], curves["yfov"], strict=True
    ):
        local = (points @ Y_UP.T - place) @ quaternion_matrix(*rotation)
        result.views.append(on_film(local, 0.5 / np.tan(yfov / 2), (camera.perspective.aspectRatio, 1)))
    return result


def read_colmap(path, points):
    import pycolmap

    model = pycolmap.Reconstruction(path)
    images = [model.images[number] for number in sorted(model.images)]
    result = Received()
    for image in images:
        camera = image.camera
        pixels = camera.img_from_cam(image.cam_from_world() * (points @ Y_DOWN.T))
        result.views.append(pixels / (camera.width, camera.height))
    result.extra = {
        "names": [image.name for image in images],
        "models": [camera.model.name for camera in model.cameras.values()],
        "points": [(point.xyz @ Y_DOWN).tolist() for _, point in sorted(model.points3D.items())],
    }
    comments = re.findall(r'^# (\w+): (".*")$', Path(path, "images.txt").read_text(), re.MULTILINE)
    result.texts = {name: json.loads(text) for name, text in comments}
    result.name = result.texts["camera"]
    return result


def read_jsx(path, points):
    stand_in = Path(__file__).with_name("after_effects.js")
    comps = json.loads(subprocess.run(["node", stand_in, path], capture_output=True, check=True).stdout)
    view, (shown,) = comps[0], [comp for comp in comps if comp["isOpen"]]
    (camera,) = view["list"]
    assert camera["autoOrient"] == "none"
    step, aspect = shown["frameDuration"], shown["pixelAspect"]

    def value(layer, group, name, frame):
        keys = layer["children"][f"ADBE {group} Group"]["children"][f"ADBE {name}"]
        if len(keys["times"]) == 1:
            return np.array(keys["values"][0])
        assert np.isclose(keys["times"][frame], frame * step)
        return np.array(keys["values"][frame])

    result = Received(rate=1 / step, first_frame=int(shown["displayStartTime"] / step), name=camera["name"])
    for frame in range(round(shown["duration"] / step)):
        middle = np.array([view["width"], view["height"], 0]) / 2
        place = (value(camera, "Transform", "Position", frame) - middle) * (aspect, 1, 1)
        x, y, z = value(camera, "Transform", "Orientation", frame)
        local = (100 * points @ Y_DOWN.T - place) @ turn("X", x) @ turn("Y", y) @ turn("Z", z)
        pixels = (
            local[:, :2] / local[:, 2:] * value(camera, "Camera Options", "Camera Zoom", frame) / (aspect, 1)
        )
        # A layer's anchor is in its middle.
        pixels += middle[:2] if shown is view else value(shown["list"][0], "Transform", "Position", frame)[:2]
        result.views.append(pixels / (shown["width"], shown["height"]))
        result.focus.append(value(camera, "Camera Options", "Camera Focus Distance", frame) / 100)
    parts = re.split(r"^(Take|Slate|Note|Star|Timecode): ", shown["comment"], flags=re.MULTILINE)[1:]
    result.texts = {
        name.lower(): text.rstrip("\n") for name, text in zip(parts[::2], parts[1::2], strict=True)
    }
    result.extra = {"title": shown["name"], "drop_frame": shown["dropFrame"]}
    return result


def nuke_nodes(path):
    """Return a script's nodes by name. Real Tcl splits the words, and would fail on one that it ran."""
    import tkinter

    tcl = tkinter.Tcl()
    nodes, stack = {}, []

    def add_node(kind, body):
        knobs = {}
        tcl.createcommand("knob", lambda name, value: knobs.update({name: value}))
        tcl.eval("\n".join(f"knob {line}" for line in body.strip().splitlines()))
        knobs["inputs"] = [stack.pop() for _ in range(int(knobs.get("inputs", 1)))]
        name = knobs.get("name", kind)
        assert re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)
        assert name not in nodes
        nodes[name] = knobs | {"class": kind}
        stack.append(name)

    tcl.createcommand("unknown", add_node)
    tcl.createcommand("stack", lambda depth: stack[-1 - int(depth)])
    tcl.createcommand("push", lambda name: stack.append(None if name == "0" else name))
    tcl.eval(Path(path).read_text("utf-8"))
    return nodes


def read_nuke(path, points):
    nodes = nuke_nodes(path)
    root = nodes["Root"]
    (camera,) = [node for node in nodes.values() if node["class"] == "Camera2"]
    width, height, *_, aspect = map(float, root["format"].split())

    def value(knob, frame):
        numbers = []
        for start, keys, constant in re.findall(r"\{curve L x(\S+) ([^}]*)\}|(\S+)", camera.get(knob, "0")):
            numbers.append(float(constant or keys.split()[frame - int(start)]))
        return np.array(numbers)

    first = int(root["first_frame"])
    result = Received(rate=float(root["fps"]), first_frame=first, name=camera["versor_camera"])
    for frame in range(first, int(root["last_frame"]) + 1):
        angles = dict(zip("XYZ", value("rotate", frame), strict=True))
        rotation = np.eye(3)
        for axis in camera["rot_order"]:
            rotation = turn(axis, angles[axis]) @ rotation
        local = (points @ Y_UP.T - value("translate", frame)) @ rotation
        # The window runs from -1 to 1 across the format's width. The vertical aperture plays no part.
        focal = 2 * value("focal", frame) / value("haperture", frame)
        result.views.append(
            on_film(local, focal, (2, 2 * height / width / aspect), value("win_translate", frame))
        )
        result.focus.append(value("focal_point", frame)[0])
    result.texts = {name.removeprefix("versor_"): text for name, text in camera.items()}
    result.extra = nodes
    return result


READERS = {
    ".fbx": read_fbx,
    ".usda": read_usd,
    ".usdc": read_usd,
    ".glb": read_gltf,
    ".gltf": read_gltf,
    ".abc": read_alembic,
    ".jsx": read_jsx,
    ".nk": read_nuke,
    ".colmap": read_colmap,
}

if __name__ == "__main__":
    gc.disable()  # see `keep`
    paths, points = pickle.load(sys.stdin.buffer)
    results = [vars(READERS[Path(path).suffix](path, np.array(points))) for path in paths]
    sys.stdout.buffer.write(pickle.dumps(results))
    sys.stdout.flush()
    os._exit(0)
