"""Open a notebook that a student handed in."""

import hashlib
import json
import re
from typing import Any

from astrobook.course.running.archives import File


class Notebook:
    """A submitted notebook. It is not validated, since that would reject some which run well."""

    def __init__(self, file: File) -> None:
        self.file = file
        content = json.loads(file.read())
        if not isinstance(content, dict) or not isinstance(content.get("cells"), list):
            raise ValueError("it has no list of cells.")
        self.cells = [cell | {"source": joined(cell.get("source"))} for cell in content["cells"]]
        self.code = [cell["source"] for cell in self.cells if cell.get("cell_type") == "code"]
        metadata = content.get("metadata") or {}
        # Some editors drop the metadata, but the cell that loads the checks names the assignment too.
        loaded = re.search(r"""load_checks\(\s*["']([^"']+)""", "\n".join(self.code))
        self.assignment = loaded[1] if loaded else metadata.get("otter", {}).get("assignment_name")
        self.edition = metadata.get("astrolib", {}).get("edition")


def joined(text: Any) -> str:
    """A notebook stores a text either whole or as a list of lines."""
    return text if isinstance(text, str) else "".join(text or [])


def fingerprint(value: Any) -> str:
    """A short text that changes whenever the value does. Browsers hold marks under these, so the recipe must stay."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]
