"""`blender --command versor` and Allow Online Access, in the full program. Nothing here leaves loopback."""

import subprocess

import pytest

from support.listening import LOOPBACK, received, tracker_socket
from support.processes import run

pytestmark = pytest.mark.once
ALLOW = """
import bpy
bpy.context.preferences.system.use_online_access = True
bpy.ops.wm.save_userpref()
"""


def test_commands_honour_allow_online_access(blender_program, extension_zip, tmp_path, monkeypatch):
    def refusal(*arguments):
        done = subprocess.run([blender_program, *arguments], capture_output=True, text=True, timeout=300)
        assert done.returncode == 2, done.stdout + done.stderr
        return done.stderr

    (tmp_path / "profile").mkdir()
    monkeypatch.setenv("BLENDER_USER_RESOURCES", str(tmp_path / "profile"))
    install = ("extension", "install-file", "--repo", "user_default", "--enable", extension_zip)
    run(blender_program, "--command", *install)
    take = tmp_path / "a.take"
    record = ("--command", "versor", "record", "--port=0", "--seconds=0.01", "-o", take)
    record += ("--network", "--interface", LOOPBACK)
    send = ("--command", "versor", "send", "--protocol=freed", "--seconds=0.1")

    assert "--network needs Allow Online Access" in refusal(*record)
    assert not take.exists()
    # The file is missing, so nothing could be looked up or sent even without the check.
    assert "--host needs Allow Online Access" in refusal(*send, tmp_path / "missing.csv", "--host=stage")
    with tracker_socket() as udp:
        run(blender_program, *send, "demo", "--host", LOOPBACK, "--port", udp.getsockname()[1])
        assert len(received(udp)) == 6

    run(blender_program, "--background", "--python-expr", ALLOW)
    assert "--offline-mode has turned off" in refusal("--offline-mode", *record)
    assert f"listening on {LOOPBACK}" in run(blender_program, *record)
