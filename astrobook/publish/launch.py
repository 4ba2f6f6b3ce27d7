"""The addresses that open a notebook on Binder or Colab, where there is reason to think that they work."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import quote

from astrobook import repository
from astrobook.repository import Repository

# Colab opens only .ipynb files on GitHub, so the workflow keeps them on this branch.
COLAB_BRANCH = "colab-notebooks"


@dataclass(frozen=True)
class Launcher:
    """Each address is of a notebook such as ``assignments/NAME.ipynb``, and is ``None`` if it would be dead."""

    source: Repository | None
    publishing: bool = False  # whether the notebooks of this very build are about to go on the branch
    published: tuple[str, ...] = ()  # those that are there already

    @classmethod
    def of(cls, root: Path) -> "Launcher":
        source = repository.find(root)
        if source is None or source.host != "github.com":
            return cls(source)
        publishing = os.environ.get("ASTROLIB_COLAB", "").lower() == source.path.lower()
        origin = repository.public(repository.remote(root))
        if origin is None or origin.url.lower() != source.url.lower():
            return cls(source, publishing)
        files = repository.git(root, "ls-tree", "-rz", "--name-only", f"refs/remotes/origin/{COLAB_BRANCH}")
        return cls(source, publishing, tuple(filter(None, files.split("\0"))))

    def binder(self, notebook: str) -> str | None:
        """Binder needs only the repository, since ``postBuild`` writes the notebooks."""
        if self.source is None:
            return None
        if self.source.host == "github.com":
            spec = f"gh/{self.source.path}"
        elif self.source.host == "gitlab.com":
            spec = f"gl/{quote(self.source.path, safe='')}"
        else:
            spec = f"git/{quote(self.source.url, safe='')}"
        page = quote(f"lab/tree/notebooks/{notebook}")
        return f"https://mybinder.org/v2/{spec}/{quote(self.source.branch, safe='')}?urlpath={page}"

    def colab(self, notebook: str) -> str | None:
        if self.source is None or not (self.publishing or notebook in self.published):
            return None
        return f"https://colab.research.google.com/github/{self.source.path}/blob/{COLAB_BRANCH}/{quote(notebook)}"

    @property
    def note(self) -> str:
        """Why a book on GitHub has no Colab buttons, or nothing."""
        if self.source is None or self.source.host != "github.com" or self.publishing or self.published:
            return ""
        return (
            f"No Colab buttons, since this copy has not seen the branch {COLAB_BRANCH} of {self.source.url}. "
            "Its Pages workflow makes that branch, and a site with the buttons. For them here, run git fetch after it."
        )


# For Sphinx, which asks at every page and exercise. Finding the addresses runs git.
cached_launcher = cache(Launcher.of)
