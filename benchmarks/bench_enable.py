"""Enabling the extension in a fresh process: numpy and bpy loaded, and bytecode cached as for users."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

RUNS = 7
_CHILD = """
import time, numpy, bpy
start = time.process_time()
import versor
versor.register()
print("RESULT", time.process_time() - start, flush=True)
"""


def measure() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}
        times = []
        for _ in range(1 + RUNS):
            output = subprocess.check_output([sys.executable, "-c", _CHILD], env=environment, text=True)
            times.append(float(output.partition("RESULT")[2].split()[0]))
    yield f"enable: {min(times[1:]):.3f} s of CPU time, best of {RUNS} (target 0.1 s)"
