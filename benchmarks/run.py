"""Time Versor beside its peers in one run: `python3 dev.py bench [SUBJECT ...]`.

Each `bench_<subject>.py` here has a `measure()` that yields lines to print.
"""

import importlib
import sys
from pathlib import Path

import bpy

import versor


def main(wanted: list[str]) -> None:
    subjects = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(wanted) - set(subjects):
        sys.exit(f"No benchmark {min(unknown)}; choose from {', '.join(subjects)}")
    print(f"Versor {versor.__version__} on bpy {bpy.app.version_string}")
    versor.register()
    for subject in wanted or subjects:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        print(f"\n{subject}")
        for line in importlib.import_module(f"bench_{subject}").measure():
            print(f"  {line}", flush=True)
    versor.unregister()


if __name__ == "__main__":
    main(sys.argv[1:])
