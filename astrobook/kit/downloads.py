"""Offer the kit on the site. A page links to a file as ``kit:PATH``, and to a whole folder as ``kit:FOLDER.zip``."""

import io
import zipfile
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import logging

from astrobook.kit.contents import public_files
from astrobook.sources import BuildError

logger = logging.getLogger(__name__)
_public_files = cache(public_files)


def link(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """For ``doctree-resolved``. Write each file that the page links to. In print, leave only the link's words."""
    for reference in list(doctree.findall(nodes.reference)):
        scheme, _, name = reference.get("refuri", "").partition(":")
        if scheme != "kit":
            continue
        if app.builder.format != "html":
            reference.replace_self(nodes.inline("", "", *reference.children))
            continue
        try:
            content = _download(name, _public_files(Path(app.srcdir), Path(app.config.nb_execution_cache_path)))
        except BuildError as error:
            logger.warning(str(error), location=reference)
            return
        path = Path(app.outdir, "kit", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        address = "../" * docname.count("/") + f"kit/{name}"
        reference.replace_self(addnodes.download_reference("", "", *reference.children, refuri=address))


def _download(name: str, files: dict[str, bytes]) -> bytes:
    if name in files:
        return files[name]
    members = [path for path in files if name.endswith(".zip") and path.startswith(f"{name.removesuffix('.zip')}/")]
    if not members:
        raise BuildError(f"A link to the kit must name one of its files, or a folder with .zip added; got {name!r}.")
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:  # nearly all of it is compressed already
        for member in members:
            zipped.writestr(member, files[member])
    return archive.getvalue()
