"""Put a finished build in its folder, replacing the files of the last one and no others."""

import filecmp
import json
import shutil
from pathlib import Path

from astrobook.sources import BuildError

MANIFEST = ".astrolib-build.json"


def earlier_build(destination: Path) -> dict:
    """The manifest in ``destination``. Any other folder must be new or empty."""
    if (destination / MANIFEST).is_file():
        return json.loads((destination / MANIFEST).read_text(encoding="utf-8"))
    destination.mkdir(parents=True, exist_ok=True)
    if any(destination.iterdir()):
        raise BuildError(
            f"{destination} holds files that this command did not write. Move it away, or name a new or empty folder."
        )
    return {"inputs": "", "files": []}


def deliver(built: Path, destination: Path, inputs: str = "", replace: bool = True) -> None:
    """Copy the files of ``built``, in the place of the earlier build's or, without ``replace``, among them.

    ``inputs`` is a fingerprint of what they were made from, by which a later build can tell that it is not needed.
    """
    earlier = set(earlier_build(destination)["files"])
    files = {file.relative_to(built).as_posix() for file in built.rglob("*") if file.is_file()}
    for name in sorted(files - earlier):
        if (destination / name).exists() and not filecmp.cmp(built / name, destination / name, shallow=False):
            raise BuildError(f"{destination / name} is in the way, and no build wrote it. Move it away.")
    for file in list(destination.rglob("*")) if replace else []:
        if file.relative_to(destination).as_posix() in earlier:
            file.unlink()
    # The manifest goes first: if the copy is cut short, the next run finds files missing and starts again.
    manifest = {"inputs": inputs, "files": sorted(files if replace else files | earlier)}
    (destination / MANIFEST).write_text(json.dumps(manifest, indent=0), encoding="utf-8")
    for name in files:
        (destination / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built / name, destination / name)
