"""The pilot's view through the helmet sight, in a turn, with the head turned toward the balloon."""

import bpy
from mathutils import Quaternion


def build() -> None:
    scene = bpy.context.scene
    bpy.ops.versor.add_flight(use_helmet=True)
    bpy.ops.versor.flight_camera(view="HELMET")
    scene.frame_set(160)

    # Turn most of the way, by the sight's own readings.
    sight = scene.objects["Sight"].evaluated_get(bpy.context.evaluated_depsgraph_get())
    turn = Quaternion((0, 1, 0), -0.8 * sight["azimuth"]) @ Quaternion((1, 0, 0), 0.8 * sight["elevation"])
    scene.objects["Head"].rotation_quaternion @= turn
