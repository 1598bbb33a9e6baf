"""Running Blender's own exporters on a shot's stand-in, with the settings and repairs that each needs."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np

from ....core.errors import VersorError
from ....formats._handoff import gltf
from ....formats._handoff.saving import Parcel
from ....formats._handoff.shot import Shot
from ....scene.fcurves.checks import check_frames
from .stand_in import StandIn, key, stand_in

_CENTIMETRES_A_METRE = 100
# Blender's exporter multiplies the keys of the focus distance by this, though not its still value.
_FBX_FOCUS_FACTOR = 1000
# The properties of a node from which Unreal reads its timecode.
_UNREAL_TIMECODE = ("TCHour", "TCMinute", "TCSecond", "TCFrame")
# Blender's camera cannot have a focal length or a sensor under this many millimetres.
_LEAST_MM = 1.0


def _export(group: str, name: str, suffix: str, label: str, **settings: object) -> bytes:
    """Run the operator `group.name` into a temporary file, and return what it wrote."""
    operators = getattr(bpy.ops, group)
    if name not in dir(operators):
        # Those under `wm` are not add-ons, and some Linux distributions build Blender without them.
        remedy = "use the one from blender.org" if group == "wm" else "turn it on in Preferences > Add-ons"
        raise VersorError(f"This Blender has no exporter of {label}; {remedy}")
    try:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder) / f"shot{suffix}"
            getattr(operators, name)(filepath=str(draft), **settings)
            return draft.read_bytes()
    except (OSError, RuntimeError) as error:
        reason = str(error).strip().splitlines()[-1]
        raise VersorError(f"Blender's exporter of {label} failed: {reason}") from None


def _within_blenders_limits(shot: Shot) -> tuple[Shot, list[str]]:
    """Return the same views on frames and a film back that a scene can have, and warnings."""
    warnings = []
    if shot.first_frame < 0:
        warnings.append(f"Blender exports no frames below 0, so frame {shot.first_frame} became frame 0")
        shot = _from_frame_zero(shot)
    check_frames(shot.first_frame, shot.last_frame, "The camera")
    optics = shot.optics
    smallest = min(optics.film_width_mm, shot.film_height_mm, float(optics.focal_mm.min()))
    if smallest < _LEAST_MM:
        factor = _LEAST_MM / smallest
        optics = optics._replace(
            film_width_mm=optics.film_width_mm * factor, focal_mm=optics.focal_mm * factor
        )
    return replace(shot, optics=optics), warnings


def _from_frame_zero(shot: Shot) -> Shot:
    return replace(shot, track=replace(shot.track, times=shot.track.times - shot.first_frame))


def _fbx(shot: Shot, path: Path) -> Parcel:
    shot, warnings = _within_blenders_limits(shot)
    with stand_in(shot, _CENTIMETRES_A_METRE) as built:
        if shot.timecode:
            for name, value in zip(_UNREAL_TIMECODE, shot.timecode.fields(), strict=True):
                built.obj[name] = value
        _key_focus_for_fbx(built, shot)
        content = _export(
            "export_scene",
            "fbx",
            ".fbx",
            "FBX",
            # Z up is Unreal's own, and with Y up a camera that looks ahead would be in gimbal lock.
            axis_forward="Y",
            axis_up="Z",
            use_custom_props=True,
            bake_anim_use_nla_strips=False,
            bake_anim_use_all_actions=False,
            bake_anim_simplify_factor=0,
        )
    return Parcel({path: content}, warnings)


def _key_focus_for_fbx(built: StandIn, shot: Shot) -> None:
    """Have both the focus distance's keys and its still value come out in the file's centimetres."""
    if shot.optics.focus_m is None:
        focus = np.full(len(shot.track), built.camera.dof.focus_distance * _CENTIMETRES_A_METRE)
    else:
        focus = shot.optics.focus_m * _CENTIMETRES_A_METRE
    # The still values are those of the current frame, which is put just before the exported ones.
    before = shot.first_frame - 1
    values = np.append(focus[0], focus / _FBX_FOCUS_FACTOR)
    key(built.camera, "dof.focus_distance", np.append(before, shot.track.times), values)
    built.scene.frame_set(before)


def _usd(shot: Shot, path: Path) -> Parcel:
    shot, warnings = _within_blenders_limits(shot)
    suffix = path.suffix.lower() if path.suffix.lower() in (".usd", ".usdc") else ".usda"
    with stand_in(shot) as built:
        built.obj["resolution"] = shot.size
        content = _export(
            "wm",
            "usd_export",
            suffix,
            "USD",
            export_animation=True,
            export_materials=False,
            convert_world_material=False,
            # Translate, orient and scale: a quaternion, which unlike angles has no lock between frames.
            xform_op_mode="TOS",
        )
    return Parcel({path: content}, warnings)


def _alembic(shot: Shot, path: Path) -> Parcel:
    shot, warnings = _within_blenders_limits(shot)
    # The exporter turns each matrix into these angles. Near their lock, only one made from them stays exact.
    with stand_in(shot, rotation_mode="XZY"):
        content = _export(
            "wm",
            "alembic_export",
            ".abc",
            "Alembic",
            start=shot.first_frame,
            end=shot.last_frame,
            as_background_job=False,
        )
    return Parcel({path: content}, warnings)


def _gltf(shot: Shot, path: Path) -> Parcel:
    # The exporter multiplies by a scene's `fps_base` where it should divide, so it is given a whole rate.
    whole_rate = max(round(shot.rate), 1)
    # Players start at time 0, and would stand still until a later first frame.
    exported, warnings = _within_blenders_limits(replace(_from_frame_zero(shot), rate=whole_rate))
    with stand_in(exported) as built:
        built.obj["first_frame"] = shot.first_frame
        built.obj["frame_rate"] = shot.rate
        content = _export(
            "export_scene",
            "gltf",
            ".glb",
            "glTF",
            export_format="GLB",
            use_active_scene=True,
            export_cameras=True,
            export_extras=True,
            export_animation_mode="SCENE",
            export_anim_scene_split_object=False,
            export_optimize_animation_size=False,
            export_optimize_animation_keep_anim_object=True,
            export_pointer_animation=True,
        )
    if np.ptp(shot.optics.focal_mm) > 0:
        warnings.append("The zoom is in the extension KHR_animation_pointer, which not every viewer plays")
    content = gltf.finish(content, whole_rate / shot.rate, as_text=path.suffix.lower() == ".gltf")
    return Parcel({path: content}, warnings)


EXPORTERS: dict[str, Callable[[Shot, Path], Parcel]] = {
    "fbx": _fbx,
    "usd": _usd,
    "gltf": _gltf,
    "alembic": _alembic,
}
