#!/usr/bin/env python3
"""Set up and run Versor's development tasks. Needs only Python; environments go in .venvs/."""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# Blender version -> the Python that its bpy wheel needs, and the numpy that the program ships.
BLENDERS = {"4.2": ("3.11", "1.24.*"), "4.5": ("3.11", "1.26.*"), "5.2": ("3.13", "2.*")}
MANIFEST = "blender_manifest.toml"
# Blender's name for each platform that gets a ZIP, and a pattern for the tags of its wheels.
PLATFORMS = {"windows-x64": "win_amd64", "linux-x64": "manylinux.*x86_64", "macos-arm64": "macosx.*arm64"}
PROCESSORS = {"x86_64": "x64", "amd64": "x64", "aarch64": "arm64"}
# What each of these tasks gives to the Python that has bpy.
PYTHON_TASKS = {
    "demo": ["examples/demo.py"],
    "test": ["-m", "pytest"],
    "bench": ["benchmarks/run.py"],
    "docs": ["tools/reference"],
}
# The programs that some tests run, and what those are about.
TEST_PROGRAMS = {
    "ffmpeg": "footage",
    "chromium": "the phone's page",
    "node": "Send To",
    "git": "the pip package",
}
NO_DOWNLOAD = (
    "pip failed. It needs the internet, and about 3 GB of disk. "
    "Blender's bpy exists for Windows, macOS, and Linux on x86-64 with glibc 2.28 or later."
)
NO_BPY = (
    "bpy did not load. On Linux it needs the libraries of a desktop. On Debian or Ubuntu:\n"
    "apt install libgl1 libgomp1 libice6 libsm6 libx11-6 libxext6 libxfixes3 libxi6 libxkbcommon0 "
    "libxrender1 libxxf86vm1"
)


def run(*command: str | Path, advice: str = "") -> None:
    """Run a command in the repository. If it fails, end with its status, after any advice."""
    if status := subprocess.call([str(part) for part in command], cwd=ROOT):
        if advice:
            print(f"\n{advice}", file=sys.stderr)
        sys.exit(status if status > 0 else f"{command[0]} was ended by signal {-status}")


def installed_python(version: str) -> str | None:
    """An interpreter of that version: this one, or one from the PATH, pyenv, `py` or uv."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    candidates += [[str(path)] for path in pyenv.glob(f"versions/{version}.*/bin/python")]
    candidates += [["uv", "run", "--no-project", "--python", version, "python"]]
    probe = "import sys; print('%d.%d' % sys.version_info[:2], sys._base_executable)"
    for command in candidates:
        if shutil.which(command[0]):
            answer = subprocess.run([*command, "-c", probe], capture_output=True, text=True).stdout
            if answer.startswith(version + " "):
                return answer.split(" ", 1)[1].strip()
    return None


def find_python(version: str) -> str:
    return installed_python(version) or sys.exit(missing_python(version))


def missing_python(version: str) -> str:
    return (
        f"This needs Python {version}, and you ran {platform.python_version()}. Install it beside yours, "
        "or install uv (https://docs.astral.sh/uv/), which fetches it. Then run the same command again."
    )


def default_blender() -> str:
    """The bpy version for the Python that runs this script, or else for one that is installed."""
    choices = ["5.2", "4.5"] if sys.version_info >= (3, 13) else ["4.5", "5.2"]
    for blender in choices:
        if installed_python(BLENDERS[blender][0]):
            return blender
    sys.exit(missing_python("3.11 or 3.13"))


def environment(name: str, version: str, *pins: str) -> Path:
    """The Python of an environment, emptied when what it should hold has changed."""
    folder = ROOT / ".venvs" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "made-for.txt"
    wanted = ascii((ROOT, pins, (ROOT / "pyproject.toml").read_text().split("[tool.pytest")[0]))
    if not (python.exists() and stamp.exists() and stamp.read_text() == wanted):
        print(f"Setting up {folder}", flush=True)
        no_venv = (
            f"Python could not make an environment. On Debian or Ubuntu: apt install python{version}-venv"
        )
        run(find_python(version), "-m", "venv", "--clear", folder, advice=no_venv)
        run(python, "-m", "pip", "install", "--quiet", "pip>=25.1", advice=NO_DOWNLOAD)
        stamp.write_text(wanted)
    return python


def install(python: Path, part: str, *requirements: str) -> None:
    """Add a named part to an environment, unless it has that already."""
    stamp = python.parents[1] / f"has-{part}.txt"
    if not stamp.exists():
        print(f"Installing {part}", flush=True)
        run(python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements, advice=NO_DOWNLOAD)
        stamp.touch()


def with_blender(blender: str, task: str) -> Path:
    """The Python that has bpy, and no more besides than the task needs."""
    version, numpy = BLENDERS[blender]
    pins = (f"bpy=={blender}.*", f"numpy=={numpy}")
    python = environment(blender, version, *pins)
    install(python, "bpy", *pins)
    if task == "build":
        # Blender's builder is a plain script, which runs without the system's libraries.
        return python
    run(python, "-c", "import bpy", advice=NO_BPY)
    if task in ("demo", "docs"):
        install(python, "versor", *pins, "-e", ".")
    else:
        install(python, "test-tools", *pins, "--group=test", "-e", ".")
    fetch_wheels(python, this_platform())
    use_bundled_pyulog(python)
    return python


def note_missing_programs() -> None:
    for program, subject in TEST_PROGRAMS.items():
        if not shutil.which(program):
            print(f"Note: {program} is not on the PATH, so the tests of {subject} will skip.", flush=True)


def use_bundled_pyulog(python: Path) -> None:
    """Test the version that is shipped. It runs on Blender 4.2's numpy, but pip would pick an older one."""
    wheel = next(name for name in bundled_wheels(this_platform()) if name.startswith("pyulog-"))
    installed = wheel.removesuffix("-py3-none-any.whl") + ".dist-info"
    if not any(python.parents[1].glob(f"**/site-packages/{installed}")):
        run(python, "-m", "pip", "install", "--quiet", "--no-deps", ROOT / "wheels" / wheel)


def this_platform() -> str:
    """Blender's name for this machine's platform, such as linux-x64."""
    system = {"Darwin": "macos"}.get(platform.system(), platform.system().lower())
    machine = platform.machine().lower()
    return f"{system}-{PROCESSORS.get(machine, machine)}"


def bundled_wheels(target: str) -> list[str]:
    """The names of the manifest's wheels that run on a platform."""
    names = re.findall(r'"\./wheels/(.+\.whl)"', (ROOT / MANIFEST).read_text())
    tags = f"any|{PLATFORMS[target]}" if target in PLATFORMS else "any"
    return [name for name in names if re.search(rf"-({tags})\.whl$", name)]


def fetch_wheels(python: Path, target: str) -> None:
    """Download the libraries that are bundled for a platform. Each file's name says what to ask pip for."""
    for name in bundled_wheels(target):
        if not (ROOT / "wheels" / name).exists():
            project, version, tag, abi, platforms = name.removesuffix(".whl").split("-")
            python_version = tag.removeprefix("cp") if abi.startswith("cp") else "311"
            wanted = ["--platform", platforms.split(".")[-1], "--python-version", python_version]
            options = ["--quiet", "--no-deps", "--only-binary=:all:", "--dest=wheels", *wanted]
            run(python, "-m", "pip", "download", *options, f"{project}=={version}", advice=NO_DOWNLOAD)


def name_in_zip(wheel: str) -> str:
    """The name under which every supported Blender picks a wheel rightly. Its content stays as it is."""
    project, version, tag, abi, platforms = wheel.split("-")
    python_tags = sorted({"cp" + python.replace(".", "") for python, _ in BLENDERS.values()})
    if abi == "abi3":
        # Blender 4.3.0 does not know the stable ABI, and skips a wheel unless it names its very Python.
        return "-".join([project, version, ".".join(python_tags), abi, platforms])
    if abi in python_tags:
        # Blender 4.2.0 ignores the Python, and takes the name that sorts last. So the oldest Python's
        # wheel gets the highest build number.
        build_number = len(python_tags) - python_tags.index(abi)
        return "-".join([project, version, str(build_number), tag, abi, platforms])
    return wheel


def build_zip(python: Path, target: str, output: Path) -> None:
    """Write and validate the extension for one platform, from a copy that has only that one's wheels."""
    builder = next(python.parents[1].glob("**/bl_pkg/cli/blender_ext.py"))
    fetch_wheels(python, target)
    wheels = bundled_wheels(target)
    paths = [f"./wheels/{name_in_zip(name)}" for name in wheels]
    listing = f"platforms = {json.dumps([target])}\nwheels = {json.dumps(paths)}"
    manifest = re.sub(r"^wheels = \[.*?\]", listing, (ROOT / MANIFEST).read_text(), flags=re.M | re.S)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder)
        shutil.copytree(ROOT / "addon", source / "addon", ignore=shutil.ignore_patterns("__pycache__"))
        (source / "wheels").mkdir()
        for name in ("__init__.py", "LICENSE", "README.md"):
            shutil.copy(ROOT / name, source / name)
        for name in wheels:
            shutil.copy(ROOT / "wheels" / name, source / "wheels" / name_in_zip(name))
        (source / MANIFEST).write_text(manifest)
        run(python, builder, "build", "--source-dir", source, "--output-filepath", output)
    run(python, builder, "validate", output)


def build(python: Path, all_platforms: bool) -> None:
    version = re.findall(r'^version = "(.+)"', (ROOT / MANIFEST).read_text(), flags=re.M)[0]
    dist = ROOT / "dist"
    shutil.rmtree(dist, ignore_errors=True)
    dist.mkdir()
    if this_platform() not in PLATFORMS:
        print(f"No compiled libraries are bundled for {this_platform()}, so its ZIP cannot work on footage.")
    build_zip(python, this_platform(), dist / f"versor-{version}.zip")
    if all_platforms:
        for target in PLATFORMS:
            build_zip(python, target, dist / f"versor-{version}-{target.replace('-', '_')}.zip")


def lint() -> None:
    python = environment("lint", "3.13")  # the stubs need its syntax
    install(python, "lint-tools", "--group=lint")
    for tool, *arguments in [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]:
        run(python.parent / tool, *arguments)
    npm = shutil.which("npm") or sys.exit("The checks of the phone's page need Node.js with npm. Install it.")
    run(npm, "install", "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error")
    run(npm, "run", "--silent", "lint")


def main() -> None:
    # macOS comes with 3.9, which is enough to start this script.
    if sys.version_info < (3, 9):  # noqa: UP036
        sys.exit(missing_python("3.11 or 3.13"))
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other arguments go to the task.")
    parser.add_argument("task", choices=["build", "lint", *PYTHON_TASKS])
    parser.add_argument("--blender", choices=list(BLENDERS), help="the bpy version (default: 4.5 or 5.2)")
    parser.add_argument("--all-platforms", action="store_true", help="build also a ZIP for each platform")
    options, rest = parser.parse_known_args()
    if rest and options.task not in PYTHON_TASKS:
        parser.error(f"{options.task} does not take {' '.join(rest)}")
    if options.task == "lint":
        lint()
        return
    python = with_blender(options.blender or default_blender(), options.task)
    if options.task == "build":
        build(python, options.all_platforms)
        return
    if options.task == "test":
        note_missing_programs()
    run(python, *PYTHON_TASKS[options.task], *rest)


if __name__ == "__main__":
    main()
