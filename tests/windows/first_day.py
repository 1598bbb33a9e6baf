"""Installs the ZIP and does a day's work with it, in the present folder. Runs in Windows' Python.

Each step leaves its result or its traceback in results.json, for the tests to judge.
"""

import importlib
import json
import os
import shutil
import socket
import ssl
import sys
import tempfile
import time
import traceback
import urllib.request
from pathlib import Path

FOLDER = Path.cwd()
# Wine sets TEMP itself, so these cannot come from outside.
for variable, name in (("BLENDER_USER_RESOURCES", "Usér 设置"), ("TEMP", "Témp 临时"), ("TMP", "Témp 临时")):
    (FOLDER / name).mkdir(exist_ok=True)
    os.environ[variable] = str(FOLDER / name)
tempfile.tempdir = None

import bpy  # noqa: E402

ops = bpy.ops.versor
JOB = json.loads(Path("job.json").read_text())
PATIENCE_SECONDS = 60


def ours(module):
    return importlib.import_module(f"bl_ext.user_default.versor.addon.{module}")


def until(condition):
    """Update the live session, as its timer would, until the condition holds."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
        ours("features.live.sources.session").update()


def matrices(obj, frames):
    found = []
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        found.append([list(row) for row in obj.matrix_world])
    return found


def add_camera():
    bpy.ops.object.camera_add()
    bpy.context.scene.camera = bpy.context.active_object
    return bpy.context.active_object


def connection_of(source):
    return ours("features.live.sources.session").running_source_of(source).connection


def install():
    path = str(FOLDER / JOB["zip"])
    bpy.ops.extensions.package_install_files(filepath=path, repo="user_default", enable_on_install=True)
    names = ("_cffi_backend", "backports.zstd", "cbor2", "cv2", "lz4.frame", "serial", "tzdata", "vqf")
    return {
        "platform": sys.platform,
        "files": [importlib.import_module(name).__file__ for name in names],
        "firewall_note": ours("streams.system_errors").FIREWALL_NOTE,
    }


def video():
    ops.import_track(filepath=str(FOLDER / JOB["video"]))
    scene = bpy.context.scene
    camera = scene.camera
    frames = range(scene.frame_start, scene.frame_end + 1)
    imported = matrices(camera, frames)
    ops.lock_to_footage()
    return {
        "size": list(camera.versor_track.clip.size),
        "imported": imported,
        "locked": matrices(camera, frames),
        "slip": camera.versor_lock.slip,
        "focal": camera.data.lens / camera.data.sensor_width,
    }


def imu():
    ops.import_track(filepath=str(FOLDER / JOB["imu"]))
    return matrices(bpy.context.active_object, range(1, JOB["imu_frames"] + 1))


def take():
    camera, scene = add_camera(), bpy.context.scene
    bpy.ops.wm.save_as_mainfile(filepath=str(FOLDER / "Scène 一.blend"))
    scene.versor_takes.countdown = 0
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tracker:
        tracker.bind(("127.0.0.1", 0))
        port = tracker.getsockname()[1]
        ops.add_live_source(target=camera.name, protocol="FREED", port=port)
        try:
            refusal = str(ops.start_live())
        except RuntimeError as error:
            refusal = str(error)
    ops.start_live()
    connection = connection_of(scene.versor_live.sources[0])
    ops.record_take()
    until(lambda: connection.status.take_seconds)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as tracker:
        for packet in JOB["packets"]:
            tracker.sendto(bytes.fromhex(packet), ("127.0.0.1", port))
            time.sleep(0.01)
    until(lambda: connection.status.take_packets == len(JOB["packets"]))
    ops.stop_take()
    ops.stop_live()
    return {"refusal": refusal, "ends": matrices(camera, (1, 10_000))}


def check():
    ops.check_computer()
    return bpy.context.window_manager.versor_check.report


def phone():
    # The bundled cryptography needs a newer Windows than Wine 8 is. Without it, Python finds an older one.
    for bundled in Path(bpy.utils.user_resource("EXTENSIONS")).glob(".local/**/site-packages/cryptography*"):
        shutil.rmtree(bundled)
    add_camera()
    ops.use_phone(port=0)
    connection = connection_of(bpy.context.scene.versor_live.sources["Phone"])
    link = bpy.context.window_manager.versor_phone.link
    # As on a phone whose user has accepted the certificate.
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    tls.check_hostname = False
    tls.verify_mode = ssl.CERT_NONE
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
    )
    page = browser.open(link, timeout=PATIENCE_SECONDS).read().decode()
    pose = {"version": 1, "number": 0, "time": time.time(), "position": [0, 0, 0], "quaternion": [1, 0, 0, 0]}
    batch = {"page": "a" * 32, "sent": time.time(), "first": 0, "entries": [pose]}
    browser.open(link + "poses", json.dumps(batch).encode(), timeout=PATIENCE_SECONDS).read()
    until(lambda: connection.status.samples)
    samples = connection.status.samples
    ops.stop_live()
    return {"page": page, "samples": samples}


results = {}
for step in (install, video, imu, take, check, phone):
    try:
        bpy.ops.wm.read_homefile(use_empty=True)
        results[step.__name__] = {"value": step()}
    except Exception:
        results[step.__name__] = {"traceback": traceback.format_exc()}
    Path("results.json").write_text(json.dumps(results))
bpy.ops.preferences.addon_disable(module="bl_ext.user_default.versor")
