"""The `versor` command, installed by pip outside the checkout. Nothing is downloaded."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support.processes import ROOT, run
from support.samples import save, text_of, wander

pytestmark = pytest.mark.once
OFFLINE = ("--no-index", "--no-build-isolation")


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    shutil.copytree(ROOT / "addon", folder / "addon", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", "__init__.py"):
        shutil.copy(ROOT / name, folder)
    identity = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        run("git", *command, cwd=folder)
    return folder


def wheel_of(repository, folder):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", folder, repository)
    return f"{next(folder.glob('versor-*.whl'))}[bpy]"


def url_of(repository, folder):
    return f"versor[bpy] @ git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [wheel_of, url_of])
def test_bake_works_from_an_installed_package(repository, tmp_path, source, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    scripts, packages = Path(paths["scripts"]), Path(paths["purelib"])
    # Lend the new environment all of ours but Versor, so that bpy need not be fetched again.
    lent = tmp_path / "lent"
    lent.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "versor" not in entry.name:
            (lent / entry.name).symlink_to(entry)
    (packages / "lent.pth").write_text(str(lent))
    assert subprocess.call(
        [scripts / "python", "-c", "import versor"], cwd=tmp_path, stderr=subprocess.DEVNULL
    )

    run(scripts / "python", "-m", "pip", "install", *OFFLINE, source(repository, tmp_path))
    sources = [path for path in (ROOT / "addon").rglob("*.*") if path.suffix != ".pyc"]
    assert not [
        path for path in sources if not (packages / "versor" / path.relative_to(ROOT / "addon")).exists()
    ]
    track = save(tmp_path, text_of(wander(), "tum"))
    assert "TUM" in run(scripts / "versor", "info", track, cwd=tmp_path)
    run(scripts / "versor", "bake", track, "-o", "shot.blend", "--render", "shot.png", cwd=tmp_path)
    assert (tmp_path / "shot.blend").stat().st_size > 10_000
    assert np.asarray(Image.open(tmp_path / "shot.png").convert("L")).std() > 5
    if source is wheel_of:
        # It serves the phone's page and decodes the clip, from where pip put them.
        report = run(scripts / "versor", "doctor", cwd=tmp_path)
        assert "ok         Phone's page" in report and "ok         Video in Blender" in report
