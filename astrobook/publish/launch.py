"""The addresses that open a notebook on Binder."""

from urllib.parse import quote

from astrobook.repository import Repository


def binder_url(repository: Repository, notebook: str) -> str:
    """The address that opens one of the notebooks that ``postBuild`` writes."""
    if repository.host == "github.com":
        spec = f"gh/{repository.path}"
    elif repository.host == "gitlab.com":
        spec = f"gl/{quote(repository.path, safe='')}"
    else:
        spec = f"git/{quote(repository.url, safe='')}"
    page = quote(f"lab/tree/notebooks/{notebook}")
    return f"https://mybinder.org/v2/{spec}/{quote(repository.branch, safe='')}?urlpath={page}"
