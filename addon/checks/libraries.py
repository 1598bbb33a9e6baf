"""The libraries to check, and what depends on each. A test holds this to the manifest and pyproject.toml."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

from ..streams.child import PACKAGE
from . import library_trials as trials
from .check import Check, Trial

_IS_EXTENSION = PACKAGE.startswith("bl_ext.")
_REINSTALL = "Install Versor again, from the ZIP for this system, and restart Blender"


class Library(NamedTuple):
    """`name` is the one that pip knows. An indirect library is bundled only because another needs it."""

    name: str
    module: str
    trial: Trial
    affects: str
    is_indirect: bool = False


LIBRARIES = (
    Library("numpy", "numpy", trials.numpy, "All of Versor"),
    Library("opencv-python-headless", "cv2", trials.opencv, "Checking, syncing and locking to footage"),
    Library("backports.zstd", "backports.zstd", trials.zstd, "ROS bags that are packed with zstd"),
    Library("cbor2", "cbor2", trials.cbor2, "OpenTrackIO in CBOR, and Gyroflow's projects"),
    Library("cffi", "cffi", trials.cffi, "Shooting with a phone", is_indirect=True),
    Library("cryptography", "cryptography", trials.cryptography, "Shooting with a phone"),
    Library("exifread", "exifread", trials.exifread, "Taking the lens from a photograph"),
    Library("fitdecode", "fitdecode", trials.fitdecode, "FIT files"),
    Library("geographiclib", "geographiclib", trials.geographiclib, "Routes on the globe"),
    Library("lz4", "lz4", trials.lz4, "ROS bags that are packed with LZ4"),
    Library("pycparser", "pycparser", trials.pycparser, "The library cffi", is_indirect=True),
    Library("pymavlink", "pymavlink", trials.pymavlink, "MAVLink telemetry logs"),
    Library("pynmea2", "pynmea2", trials.pynmea2, "NMEA logs"),
    Library("pyserial", "serial", trials.pyserial, "Trackers on a serial port"),
    Library("python-osc", "pythonosc", trials.python_osc, "Simulating an OSC tracker"),
    Library("pyulog", "pyulog", trials.pyulog, "PX4 logs"),
    Library("rosbags", "rosbags", trials.rosbags, "ROS bags"),
    Library("ruamel.yaml", "ruamel.yaml", trials.ruamel_yaml, "Lens files in YAML, and ROS 2 bags' folders"),
    Library("segno", "segno", trials.segno, "The QR code for a phone"),
    Library("sgp4", "sgp4", trials.sgp4, "Satellites from a TLE or an OMM"),
    Library("typing-extensions", "typing_extensions", trials.typing_extensions, "ROS bags", is_indirect=True),
    Library("tzdata", "tzdata", trials.tzdata, "Time zones by name, on Windows"),
    Library("vqf", "vqf", trials.vqf, "Orientation from a gyroscope and an accelerometer"),
)


def library_trials() -> dict[Check, Trial]:
    """Return a check of each library that this installation should have, with its trial."""
    return {_check_of(library): library.trial for library in LIBRARIES if _is_expected(library)}


def folder_of_other_copy(module: str) -> str:
    """Return the folder that this process loaded a module from, or "" if a new one would do the same."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if not file:
        return ""
    loaded, package = Path(file), module.partition(".")[0]
    usual = PathFinder.find_spec(package)
    places = (usual.submodule_search_locations or [str(usual.origin)]) if usual else []
    if any(loaded.is_relative_to(place) for place in places):
        return ""
    return str(next((folder for folder in loaded.parents if folder.name == package), loaded).parent)


def _is_expected(library: Library) -> bool:
    if library.name == "backports.zstd":
        return sys.version_info < (3, 14)  # which has its own
    # pip leaves out an indirect library where it is not needed.
    return _IS_EXTENSION or not library.is_indirect


def _check_of(library: Library) -> Check:
    if not _IS_EXTENSION:
        advice = f"Run pip uninstall {library.name}, and install Versor again"
    elif library.name == "numpy":
        advice = "Install Blender again, since numpy comes with it"
    else:
        advice = f"{_REINSTALL}. If it still fails, disable other add-ons that bring this library"
    return Check(
        name=library.name,
        label=f"Library {library.name}",
        affects=library.affects,
        advice=advice,
        module=library.module,
    )
