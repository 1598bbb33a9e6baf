"""Taking what identifies a user out of an error message, so that it can be published."""

import getpass
import re
import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from ..formats._base.quoting import printable

_LONGEST_MESSAGE = 400
# Python's messages double a backslash.
_SEPARATOR = r"[\\/]+"
# Also catches a home that goes by another name, such as Windows' short one.
_ANY_HOME = re.compile(rf"(?:\b[A-Za-z]:)?{_SEPARATOR}(?:home|Users){_SEPARATOR}[^\\/'\"]+", re.IGNORECASE)
# A folder's name may hold spaces and apostrophes, so only what is sure to end a path ends it.
_FOLDER_NAME = r"(?:(?!: |'[ ,)])[^\\/\"])+"
_FOLDERS = re.compile(rf"(?<![\w.])(?:\.\.\.|[A-Za-z]:)?{_SEPARATOR}(?:{_FOLDER_NAME}{_SEPARATOR})+")
_ADDRESS = re.compile(r"(?<!version )\b\d{1,3}(?:\.\d{1,3}){3}\b")


def anonymous(message: str) -> str:
    """Return the message on one line, without folders, the user's and computer's names, and addresses."""
    for folder in sorted(_known_folders(), key=len, reverse=True):
        pattern = _SEPARATOR.join(map(re.escape, re.split(_SEPARATOR, folder)))
        message = re.sub(rf"(?<!\w){pattern}(?!\w)", "...", message, flags=re.IGNORECASE)
    message = _ANY_HOME.sub("...", message)
    message = _FOLDERS.sub(".../", message)
    message = _ADDRESS.sub("<address>", message)
    for name in sorted(_known_names(), key=len, reverse=True):
        message = re.sub(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", "<name>", message, flags=re.IGNORECASE)
    message = printable(" ".join(message.split()))
    if len(message) > _LONGEST_MESSAGE:
        return message[:_LONGEST_MESSAGE] + "..."
    return message


def _known_folders() -> set[str]:
    """Return folders that a path may end in, where they could not be told from a file's name."""
    folders = [Path(__file__).parents[1], Path(sys.prefix), Path(sys.executable or "").parent]
    folders += map(Path, sys.path)
    with suppress(RuntimeError, OSError):
        folders.append(Path.home())
    with suppress(OSError):
        folders.append(Path(tempfile.gettempdir()))
    return {str(folder) for folder in folders if folder.is_absolute() and folder.name}


def _known_names() -> set[str]:
    host = socket.gethostname()
    names = {host, host.partition(".")[0]}
    with suppress(KeyError, ImportError, OSError):  # A container's user may have no name.
        names.add(getpass.getuser())
    return names - {""}
