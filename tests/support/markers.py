"""Glowing markers, where a picture shows them, and where the textbook says that it should.

Only bpy and numpy, since the full program imports this too.
"""

import bpy
import numpy as np

PLACES = np.array([(-1.0, -0.8, -0.7), (1.3, -0.6, -0.2), (0.4, 1.2, 0.1), (-0.5, 0.1, 1.4)]) + np.array(
    [3, 2, 1]
)
COLORS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1)])


def _drawn(*axes):
    """From each axis's angle on paper and scale, the 2x3 matrix of a parallel projection."""
    angles, scales = np.array(axes).T
    return np.array([np.cos(np.radians(angles)), np.sin(np.radians(angles))]) * scales


def _axonometric(x_angle, y_angle):
    # Gauss: as complex numbers, the squares of the three drawn axes add up to 0.
    angles = np.array([-x_angle, y_angle, 90])
    squares = np.exp(2j * np.radians(angles))
    scales = np.sqrt(np.linalg.solve([squares.real, squares.imag, np.ones(3)], [0, 0, 2]))
    return _drawn(*zip(angles, scales, strict=True))


PARALLEL = {
    "ISOMETRIC": _drawn((-30, 0.816497), (30, 0.816497), (90, 0.816497)),
    "DIMETRIC": _axonometric(26.565051, 26.565051),
    "TRIMETRIC": _axonometric(15, 35),
    "CAVALIER": _drawn((0, 1), (45, 1), (90, 1)),
    "CABINET": _drawn((0, 1), (45, 0.5), (90, 1)),
    "MILITARY": _drawn((-45, 1), (45, 1), (90, 1)),
    "OBLIQUE": _drawn((0, 1), (30, 0.75), (90, 1)),
}
# Heading, tilt and the slope down to the middle of the picture, in degrees.
PERSPECTIVE = {"ONE_POINT": (0, 0, 15), "TWO_POINT": (35, 0, 15), "THREE_POINT": (35, 30, 0)}
KINDS = (*PARALLEL, *PERSPECTIVE)


def add_markers(scene, radius=0.09):
    for place, color in zip(PLACES, COLORS, strict=True):
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3, radius=radius, location=place)
        material = bpy.data.materials.new("Marker")
        if material.node_tree is None:
            material.use_nodes = True
        tree = material.node_tree
        glow = tree.nodes.new("ShaderNodeEmission")
        material.diffuse_color = glow.inputs["Color"].default_value = (*color, 1)
        tree.links.new(glow.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
        item = bpy.context.view_layer.objects.active
        item.data.materials.append(material)
        item.select_set(False)
    scene.world = bpy.data.worlds.new("Black")
    scene.world.color = (0, 0, 0)
    scene.render.film_transparent, scene.render.image_settings.file_format = True, "OPEN_EXR"
    scene.view_settings.view_transform = "Standard"


def expected(scene, kind):
    """The markers' pixels (4, 2), from the lower left. Only the framing is taken from the camera."""
    camera, size = scene.camera.data, np.array([scene.render.resolution_x, scene.render.resolution_y])
    side = {"AUTO": size.max(), "HORIZONTAL": size[0], "VERTICAL": size[1]}[camera.sensor_fit]
    offsets = PLACES - scene.camera.matrix_world.translation[:]
    if kind in PARALLEL:
        return size / 2 + offsets @ PARALLEL[kind].T * side / camera.ortho_scale
    heading, tilt, slope = np.radians(PERSPECTIVE[kind])
    right = np.array([np.cos(heading), np.sin(heading), 0])
    ahead = np.array([-np.sin(heading) * np.cos(tilt), np.cos(heading) * np.cos(tilt), -np.sin(tilt)])
    focal = 35 * side / (camera.sensor_height if camera.sensor_fit == "VERTICAL" else camera.sensor_width)
    seen = offsets @ np.transpose([right, np.cross(right, ahead)]) / (offsets @ ahead)[:, None]
    return size / 2 + focal * (seen + np.array([0, np.tan(slope)]))


def read_picture(path):
    image = bpy.data.images.load(str(path))
    pixels = np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)
    bpy.data.images.remove(image)
    return pixels[..., :3]


def rendered(scene, path):
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    return found(read_picture(path))


def found(pixels):
    """The middle (4, 2) of each marker's color in a picture (rows from the bottom, columns, 3) on black."""
    strength = pixels.max(axis=-1)
    lit = pixels > strength[..., None] / 2
    rows, columns = np.indices(strength.shape) + 0.5
    weights = [strength * (strength > 0.02) * (lit == color).all(axis=-1) for color in COLORS]
    return np.array([[np.average(axis, weights=each) for axis in (columns, rows)] for each in weights])
