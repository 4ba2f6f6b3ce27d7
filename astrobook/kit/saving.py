"""Write the kit into a folder that the instructor also works in."""

import json
from collections.abc import Mapping
from pathlib import Path

from astrobook._hashes import hash_of, read_hashes

_RECORD = ".astrolib-kit.json"  # the hash of each file as we wrote it, which tells whether anyone has edited it


def save(files: Mapping[str, bytes], folder: Path) -> list[Path]:
    """Write each file, unless something that we did not write is in its place. Return the paths that were kept."""
    record, kept = read_hashes(folder / _RECORD), []
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name, content in files.items():
            path = folder / name
            if _is_in_the_way(path, {record.get(name), hash_of(content)}):
                kept.append(path)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            record[name] = hash_of(content)
    finally:  # or after an error, the next run would take this run's files for edited ones
        (folder / _RECORD).write_text(json.dumps(record, indent=1), encoding="utf-8")
    return kept


def _is_in_the_way(path: Path, our_hashes: set[str | None]) -> bool:
    if path.is_symlink() or path.is_dir():
        return True
    return path.exists() and hash_of(path.read_bytes()) not in our_hashes
