"""Give make a virtual environment with a Python that the book supports: python tools/make_venv.py FOLDER.

This must itself run on a Python that is too old, so it keeps to the syntax of 3.6.
"""

import ast
import itertools
import subprocess
import sys
from pathlib import Path

OLDEST, NEWEST = (3, 11), (3, 14)
NEWEST_ON_INTEL_MAC = (3, 13)  # numba's last wheels for it are older than Python 3.14's support
SUPPORTED = "Python {}.{} to {}.{} (to {}.{} on an Intel Mac)".format(*OLDEST, *NEWEST, *NEWEST_ON_INTEL_MAC)
_DESCRIBE = "import platform, sys; print((sys.version_info[:2], (sys.platform, platform.machine())))"


class Python:
    """What an interpreter says of itself. One that does not run has the version ()."""

    def __init__(self, path: Path) -> None:
        try:
            self.version, machine = ast.literal_eval(subprocess.check_output([str(path), "-c", _DESCRIBE]).decode())
        except (OSError, subprocess.CalledProcessError):
            self.version, machine = (), None
        self.name = ".".join(map(str, self.version)) or "broken"
        intel_mac = machine == ("darwin", "x86_64")
        self.hopeless = self.version < OLDEST or (intel_mac and self.version > NEWEST_ON_INTEL_MAC)
        self.supported = not self.hopeless and self.version <= NEWEST


def main(folder: Path, interpreter: Path) -> None:
    chosen, present = Python(interpreter), Python(folder / "bin" / "python")
    # A Python that is newer than any we tried may work, so it is kept once it has installed the book.
    usable = present.supported or (not present.hopeless and (folder / "ready").exists())
    if usable and (folder / "bin" / "pip").exists():
        return
    advice = (
        f"The book needs {SUPPORTED}, but {interpreter} is Python {chosen.name}.\n"
        "To use another, install it and name it, as in: make book PYTHON=python3.13"
    )
    if chosen.hopeless:
        sys.exit(advice)
    if not chosen.supported:
        print(f"{advice}\nTrying Python {chosen.name} all the same.", file=sys.stderr)
    if folder.exists() and present.version != chosen.version:
        # venv would leave the old interpreter in place. The folder may be the user's own, so it is not deleted.
        names = (folder.with_name(f"{folder.name}-old-{n}") for n in itertools.count(1))
        aside = next(name for name in names if not name.exists())
        folder.rename(aside)
        print(f"Moved {folder}, whose Python is {present.name}, to {aside}. You may delete it.")
    if subprocess.call([str(interpreter), "-m", "venv", str(folder)]):
        sys.exit(f"{interpreter} could not make {folder}: see above.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.executable))
