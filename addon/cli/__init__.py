"""The `versor` command, which is also `blender --command versor`."""

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from ..core.errors import VersorError
from ..formats._base.quoting import printable
from ._arguments import Parser
from ._commands import add_bake, add_convert, add_fuse, add_info
from ._compare import add_compare
from ._doctor import add_doctor
from ._match import add_match
from ._streaming import add_record, add_send

__all__ = ["main"]

_COMMANDS = (
    add_info,
    add_convert,
    add_compare,
    add_match,
    add_bake,
    add_fuse,
    add_record,
    add_send,
    add_doctor,
)
_BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a `versor` command, and return its exit code.

    argv: the words after `versor`, such as `["convert", "shot.tum", "shot.csv"]`. By default they are
        taken from `sys.argv`. The first is info, convert, compare, match, bake, fuse, record, send or doctor,
        and `--help` after it lists its flags.

    The code is 0 on success, and also after `--help` or `--version`. Results, warnings and notes go to
    stdout. For bad arguments or input the code is 2, and one line on stderr says why: neither VersorError
    nor SystemExit is raised. doctor gives 1 if a check failed.

    Only bake needs Blender, and it replaces the file that is open there. record and send block until they are
    done or interrupted, and must run in the main thread, since they handle Ctrl+C.

    >>> main(["info", "no-such-file.csv"])
    2
    """
    try:
        options = _parser().parse_args(argv)
        # Only a command with an exit code of its own returns anything.
        return options.run(options) or 0
    except VersorError as error:
        print(f"versor: {printable(str(error))}", file=sys.stderr)
        return _BAD_INPUT
    except SystemExit as stop:
        # --help ends this way, and Blender wants a code rather than an exception.
        return int(stop.code or 0)


def _parser() -> argparse.ArgumentParser:
    parser = Parser(prog="versor", description="Tracker files to Blender cameras, and to one another.")
    parser.add_argument("--version", action="version", version=f"versor {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for add_command in _COMMANDS:
        add_command(commands)
    return parser
