"""Work out where the book is published, and so where a notebook can install the library from."""

import importlib.metadata
import json
import re
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from astrobook.sources import BuildError

# A remote on any other host may be private, or an ssh alias: its name is not published unless it is the setting.
PUBLIC_HOSTS = ("github.com", "gitlab.com", "codeberg.org", "bitbucket.org")
_ADDRESS = re.compile(
    r"""(?: (?P<scheme>https?|ssh|git):// (?:[^/]*@)? (?P<host>[\w.-]+) (?P<port>:\d+)? /
          | (?:[\w.-]+@)? (?P<scp_host>[\w.-]+) : (?!/) )
        (?P<path>[^?\#\s]+) (?:[?\#].*)?""",
    re.VERBOSE | re.ASCII | re.IGNORECASE,
)
# What a browser adds to the address of a repository, to show a branch or a file in it.
_VIEW = re.compile(r"(?:-/)?(?P<kind>tree|blob|commits?|src(?:/branch|/tag|/commit)?)/(?P<rest>.+)")
_FOLDERS = {"astrobook", "astrolib", "benchmarks", "book", "docs", "tests"}
_COMMIT = re.compile(r"[0-9a-f]{7,40}")
_NOT_A_BRANCH = re.compile(r"[\x00-\x20\x7f~^:?*\[\\]|\.\.|@\{|//|^[-/.]|[/.]$")


@dataclass(frozen=True)
class Repository:
    """A repository on the web. It holds no credentials, so any part of it may be published."""

    host: str  # with its port, if it needs one
    path: str  # OWNER/NAME
    branch: str = "HEAD"
    scheme: str = "https"

    @property
    def url(self) -> str:
        return f"{self.scheme}://{self.host}/{self.path}"

    def requirement(self, extra: str) -> str:
        """What to give pip, to install the library from here with that extra."""
        revision = "" if self.branch == "HEAD" else f"@{quote(self.branch, safe='/+')}"
        return f"astrolib[{extra}] @ git+{self.url}{revision}"


def parse(address: str, branch: str = "") -> Repository:
    """The repository at an address copied from git or from a browser. ``branch`` overrides one in the address."""
    match = _ADDRESS.fullmatch(address.strip().removeprefix("git+"))
    host = (match["host"] or match["scp_host"]).lower() if match else ""
    if is_public := host.removeprefix("www.") in PUBLIC_HOSTS:
        host = host.removeprefix("www.")
    path, view = _split_view(host, match["path"] if match else "")
    path, _, revision = path.partition("@")  # as in a requirement
    if not match or not re.fullmatch(r"[\w.~-]+(/[\w.~-]+)+", path, re.ASCII):
        shown = re.sub(r"[?#].*", "", re.sub(r"(^|(?<=//))(?!\w+://).*@", "", address, count=1))  # no credentials
        raise ValueError(f"The repository's address must look like https://github.com/OWNER/NAME; got {shown!r}.")

    branch = branch.strip()
    if branch in ("", "HEAD"):
        branch = "/".join(filter(None, [revision, view])) if revision else _branch_in(view)
    if _NOT_A_BRANCH.search(branch):
        raise ValueError(f"The branch must be the name of a git branch, tag or commit, such as main; got {branch!r}.")
    repository = Repository(host, path.removesuffix(".git"), branch)
    scheme = (match["scheme"] or "ssh").lower()
    if is_public or not scheme.startswith("http"):  # the port of ssh is not that of the web
        return repository
    return replace(repository, host=host + (match["port"] or ""), scheme=scheme)


def find(root: Path) -> Repository | None:
    """The repository of the book in ``root``: the one in ``_config.yml``, or else the public one that it came from.

    A setting that cannot be understood raises ``BuildError``.
    """
    address, branch = _setting(root / "_config.yml")
    try:
        if address:
            return parse(address, branch)
        source, revision = _installed_from(root)
        if origin := public(source or remote(root)):
            return parse(origin.url, revision if branch in ("", "HEAD") else branch)
    except ValueError as error:
        raise BuildError(f"Mend repository.url or repository.branch in _config.yml. {error}") from None
    return None


def install_cell(repository: Repository | None) -> str:
    """The source of a notebook's first code cell, which installs the library where it is missing."""
    if repository is None:
        return _ADVISE
    return _INSTALL.format(requirement=json.dumps(repository.requirement("notebook"), ensure_ascii=False))


def colab_warning(root: Path) -> str:
    """Why that cell may fail on Colab and what to do, or nothing. No host is asked, so a private repository passes."""
    repository = find(root)
    if repository is None:
        remedy = _INSTALL_FROM_GIT if _is_installed(root) else _NAME_A_REPOSITORY.format(config=root / "_config.yml")
        return (
            "The notebooks will not be able to install the library on Colab, because no public repository is known "
            f"for this copy of the book. They do work wherever the library is installed already.\n{remedy}"
        )
    if repository.host not in PUBLIC_HOSTS:
        return (
            f"On Colab, the notebooks will install the library from {repository.url}. That will fail unless anyone on "
            "the internet can read it with no password. Try one notebook on Colab. If it fails, put a public copy's "
            f"address in repository.url in {root / '_config.yml'}, and run this again."
        )
    if _looks_unpushed(root, repository):
        branch = "any branch" if repository.branch == "HEAD" else f"the branch {repository.branch}"
        return (
            f"On Colab, the notebooks will install the library from {repository.url}, but this clone has not seen "
            f"{branch} there. Unless it is there, they will fail. Push it, or run git fetch if someone else has."
        )
    return ""


_NAME_A_REPOSITORY = """\
For Colab, push the book to a public repository, put its address in repository.url in {config}, and run this again."""
_INSTALL_FROM_GIT = """\
For Colab, install the book from a public repository as follows, and run this again:
  python -m pip install --force-reinstall --no-deps "astrolib @ git+https://github.com/OWNER/NAME\""""

# Both look for astrobook, which comes with astrolib, because a clone or another project may have the name astrolib.
# A package with no origin is only a folder, such as the one that numba's cache leaves behind after an uninstall.
_INSTALL = """\
# Install the book's library if it is missing, as it is on Colab.
import importlib.util, site, subprocess, sys

found = importlib.util.find_spec("astrobook")
if found is None or found.origin is None:
    library = {requirement}
    install = subprocess.run([sys.executable, "-m", "pip", "install", library], capture_output=True, text=True)
    if install.returncode:
        raise RuntimeError(f"Could not install {{library}}\\n{{install.stderr}}")
    if site.ENABLE_USER_SITE:  # pip may have put it in your home folder
        site.addsitedir(site.getusersitepackages())
    importlib.invalidate_caches()"""
_ADVISE = """\
# Check that the book's library is installed.
import importlib.util

found = importlib.util.find_spec("astrobook")
if found is None or found.origin is None:
    raise ModuleNotFoundError(
        "This notebook needs the book's library. Get a copy of the book's repository, and run this in a new cell:\\n"
        '%pip install "PATH/TO/THE/COPY[notebook]"'
    )"""


def git(root: Path, *arguments: str) -> str:
    """What git prints in the clone at ``root``, or nothing. A repository further up is someone else's."""
    if not (root / ".git").exists():
        return ""
    try:
        run = subprocess.run(["git", "-C", root, *arguments], capture_output=True, encoding="utf-8", errors="replace")
    except OSError:  # git is not installed
        return ""
    return run.stdout.strip()


def remote(root: Path) -> str:
    """The address of the clone's ``origin``, or nothing."""
    return git(root, "config", "--get", "remote.origin.url")


def public(address: str) -> Repository | None:
    """The repository at this address, if it is on one of the public hosts."""
    try:
        repository = parse(address)
    except ValueError:
        return None
    return repository if repository.host in PUBLIC_HOSTS else None


def _looks_unpushed(root: Path, repository: Repository) -> bool:
    """Whether the repository is this clone's ``origin``, and lacked the branch at the last push or fetch."""
    origin = public(remote(root))
    if origin is None or origin.url.lower() != repository.url.lower():
        return False
    branches = git(root, "for-each-ref", "--format=%(refname:lstrip=3)", "refs/remotes/origin").splitlines()
    if repository.branch == "HEAD":
        return not branches
    tags = git(root, "tag", "--list").splitlines()  # git does not note which of them have been pushed
    return repository.branch not in branches + tags and not _COMMIT.fullmatch(repository.branch)


def _split_view(host: str, path: str) -> tuple[str, str]:
    """Separate the repository from what follows it. Only GitLab and private hosts have groups within groups."""
    parts = [part for part in path.split("/") if part]
    flat = host in PUBLIC_HOSTS and host != "gitlab.com"
    ends = (n for n in range(2, len(parts)) if flat or "@" in parts[n - 1] or _starts_view(parts[n:]))
    end = next(ends, len(parts))
    return "/".join(parts[:end]), unquote("/".join(parts[end:]))


def _starts_view(parts: list[str]) -> bool:
    return parts[0] == "-" or ("-" not in parts and bool(_VIEW.fullmatch("/".join(parts))))


def _branch_in(view: str) -> str:
    """The branch that a view such as ``tree/main/book`` shows. A branch may have slashes in its name too."""
    if not (match := _VIEW.fullmatch(view)):
        return "HEAD"
    first, *rest = match["rest"].split("/")
    if re.fullmatch(r"main|master|HEAD|[0-9a-f]{40}", first):
        return first
    if rest and (match["kind"] == "blob" or re.search(r"\.[a-z]{2,}$", rest[-1])):  # a file
        rest.pop()
    if _FOLDERS.intersection(rest):
        raise ValueError(f"It is not clear where the branch ends in {match['rest']!r}. Give the branch separately.")
    return "/".join([first, *rest])


def _setting(config: Path) -> tuple[str, str]:
    import yaml

    if not config.is_file():
        return "", ""
    # Every value is read as text, or a branch called 1.10 would become 1.1.
    setting = (yaml.load(config.read_text(encoding="utf-8"), yaml.BaseLoader) or {}).get("repository", "")
    nothing = ("", "~", "null", "Null", "NULL")
    values = [setting.get(key, "") for key in ("url", "branch")] if isinstance(setting, dict) else []
    if setting not in nothing and not (values and all(isinstance(value, str) for value in values)):
        raise BuildError("In _config.yml, repository must hold a url and a branch, each on a line of its own.")
    address, branch = ("" if value in nothing else value.strip() for value in values or ["", ""])
    return address, branch


def _is_installed(root: Path) -> bool:
    return root.parts[-2:] == ("astrobook", "_book")


def _installed_from(root: Path) -> tuple[str, str]:
    """If ``root`` is the copy of the book in an installed wheel, the address and revision that pip noted for it."""
    if not _is_installed(root):
        return "", ""
    for package in importlib.metadata.distributions(name="astrolib", path=[str(root.parent.parent)]):
        note = json.loads(package.read_text("direct_url.json") or "{}")
        if "vcs_info" in note:
            return note["url"], note["vcs_info"].get("requested_revision", "")
        if "dir_info" in note:  # pip install . in a clone
            return remote(Path(url2pathname(urlsplit(note["url"]).path))), ""
    return "", ""
