"""A command records the hash of each file that it writes, so that its next run can tell which have been edited."""

import hashlib
import json
from pathlib import Path


def hash_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_hashes(record: Path) -> dict[str, str]:
    """The hashes by file name. A record that is missing or garbled gives none, so every file that differs is kept."""
    try:
        return dict(json.loads(record.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
