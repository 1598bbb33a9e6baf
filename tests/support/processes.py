"""Running Versor's programs as a user would."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def run(*command, cwd=None, timeout=600, **variables):
    """The command's output. It must succeed."""
    environment = {**os.environ, **{name: str(value) for name, value in variables.items()}}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, timeout=timeout, capture_output=True, text=True
    )
    assert done.returncode == 0, f"exit code {done.returncode}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout + done.stderr


def run_python(code, *arguments, **options):
    """Run code in a new Python, where bpy starts without Versor."""
    return run(sys.executable, "-c", code, *arguments, **options)
