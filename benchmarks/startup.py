"""How long a new Python process waits for its first run."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import ldi_teach

from .timing import cores, header, row

SCRIPT = """
import time
began = time.perf_counter()
import ldi_teach as lt
imported = time.perf_counter()
lt.evolve(lt.FPU(5), range(10), t_max=10, m=5)
print(imported - began, time.perf_counter() - began)
"""


def first_run(folder):
    """The seconds to import, the seconds to the end of a run, and whether it said "Compiling"."""
    env = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env["HOME"] = str(folder / "home")
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, cwd=folder, env=env, text=True, capture_output=True, check=True)
    return *map(float, done.stdout.split()), "Compiling" in done.stderr


def main():
    header("new process", "import", "import and first run", 'says "Compiling"')
    for kind in ("writable", "read-only"):
        with tempfile.TemporaryDirectory() as name, cores(1):
            folder = Path(name)
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(Path(ldi_teach.__file__).parent, folder / "ldi_teach", ignore=ignore)
            if kind == "read-only":  # a file in each cache folder's place stops even root
                for marker in list(folder.rglob("__init__.py")):
                    (marker.parent / "__pycache__").touch()
            first, *later = (first_run(folder) for _ in range(6))
        for when, runs in [("after the install", [first]), ("later, median of 5", later)]:
            imports, wholes, said = zip(*runs, strict=True)
            times = f"{median(imports):.3f} s", f"{median(wholes):.2f} s"
            row(f"{kind} package, {when}", *times, "yes" if any(said) else "no")
