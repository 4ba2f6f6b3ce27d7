"""Which repository an address means, and the cell that installs from it."""

import ast
import json
import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pip
import pytest
from packaging.requirements import Requirement
from repository_copy import git

from astrobook.repository import Repository, colab_warning, find, install_cell, parse
from astrobook.sources import BuildError

GITHUB = "https://github.com/lab/course"


def clone(folder, origin):
    subprocess.run(["git", "init", "-q", folder], check=True)
    subprocess.run(["git", "-C", folder, "config", "remote.origin.url", origin], check=True)
    return folder


@pytest.mark.parametrize("host", ["github.com", "www.github.com", "GitHub.com:443", "user:p@ss@github.com"])
@pytest.mark.parametrize("end", ["", "/", "?token=secret", "#readme"])
def test_every_page_of_a_repository_names_it_and_its_branch(host, end):
    for view, branch in {
        "": "HEAD",
        ".git": "HEAD",
        "/issues/3": "HEAD",
        "/tree/main": "main",
        "/tree/main/book": "main",
        "/tree/v1.1": "v1.1",
        "/tree/term/1": "term/1",
        "/tree/term%2F1": "term/1",
        "/blob/main/book/index.md": "main",
        "/blob/term/1/LICENSE": "term/1",
        ".git@term/1": "term/1",
    }.items():
        assert parse(f"https://{host}/lab/course{view}{end}") == Repository("github.com", "lab/course", branch)


@pytest.mark.parametrize(
    ("address", "target"),
    [
        (" git+https://github.com/lab/my.course.git/ ", "https://github.com/lab/my.course"),
        ("http://github.com/tree/blob", "https://github.com/tree/blob"),
        ("git@github.com:lab/course.git", GITHUB),
        ("ssh://git@github.com:22/lab/course.git", GITHUB),
        ("git@gitlab.com:faculty/lab/course.git", "https://gitlab.com/faculty/lab/course"),
        ("https://gitlab.com/a/b/src/c/-/tree/term/1?ref_type=heads", "https://gitlab.com/a/b/src/c@term/1"),
        ("https://gitlab.com/lab/course/-/blob/dev/README.md", "https://gitlab.com/lab/course@dev"),
        ("https://token@codeberg.org/lab/course/src/branch/dev", "https://codeberg.org/lab/course@dev"),
        ("https://bitbucket.org/lab/course/src/dev/", "https://bitbucket.org/lab/course@dev"),
        ("https://me:secret@git.example:8443/lab/course/tree/dev", "https://git.example:8443/lab/course@dev"),
        ("http://www.git.example:3000/lab/course", "http://www.git.example:3000/lab/course"),
        ("ssh://git@git.example:2222/lab/course.git", "https://git.example/lab/course"),
    ],
)
def test_an_address_becomes_a_requirement(address, target):
    requirement = Requirement(parse(address).requirement("notebook"))
    assert (requirement.name, requirement.extras, requirement.url) == ("astrolib", {"notebook"}, f"git+{target}")


@pytest.mark.parametrize(
    "address",
    ["", "lab/course", "/home/me/book", "https://github.com/lab", 'https://github.com/lab/a"b', "https://a b/c/d"]
    + ["https://me:secret@github.com/lab", "me:secret@github.com/lab/course", "https://me:se/cret@github.com/a/b"]
    + ["ftp://host/lab/course?token=secret"],
)
def test_a_bad_address_is_refused_without_repeating_its_credentials(address):
    with pytest.raises(ValueError, match="must look like https://github.com/OWNER/NAME; got") as error:
        parse(address)
    assert "cret" not in str(error.value)


@pytest.mark.parametrize("branch", ["two words", "a\nb", "--upload-pack=x", "a..b", "a\\b", "main/"])
def test_a_bad_branch_is_refused(branch):
    with pytest.raises(ValueError, match="The branch must be"):
        parse(GITHUB, branch)


def test_a_branch_that_may_be_a_folder_must_be_given_separately():
    with pytest.raises(ValueError, match="where the branch ends in 'feature/docs'"):
        parse(f"{GITHUB}/tree/feature/docs")
    assert parse(f"{GITHUB}/tree/feature/docs", "feature").branch == "feature"


@pytest.mark.parametrize("url", ["", "null", '""', "https://github.com/other/book"])
def test_the_setting_overrides_the_origin_and_an_empty_one_does_not(tmp_path, url):
    clone(tmp_path, f"{GITHUB}.git")
    for written, branch in {"": "HEAD", '""': "HEAD", "~": "HEAD", "1.10": "1.10", "no": "no", "a/b": "a/b"}.items():
        (tmp_path / "_config.yml").write_text(f"repository:\n  url: {url}\n  branch: {written}\n")
        assert find(tmp_path) == Repository("github.com", "other/book" if "other" in url else "lab/course", branch)


@pytest.mark.parametrize("setting", ["{url: lab/course}", GITHUB, f"{{url: '{GITHUB}', branch: [a]}}"])
def test_a_bad_setting_is_reported(tmp_path, setting):
    (tmp_path / "_config.yml").write_text(f"repository: {setting}\n")
    with pytest.raises(BuildError, match=r"_config\.yml"):
        find(tmp_path)


@pytest.mark.parametrize(
    "origin",
    ["", "/home/me/book", "../book", "file:///home/me/book", "C:/Users/me/book", r"C:\me\book", "work:lab/course.git"]
    + ["https://git.internal.example/lab/course", "https://github.com.example/lab/course", "https://github.com/lab"],
)
def test_a_local_or_private_origin_gives_none(tmp_path, origin):
    assert find(clone(tmp_path, origin)) is None


def test_an_installed_copy_knows_where_pip_got_it(tmp_path):
    root, record = tmp_path / "astrobook" / "_book", tmp_path / "astrolib-1.1.0.dist-info"
    record.mkdir()
    assert find(root) is None
    for note, expected in [
        ({"url": GITHUB, "vcs_info": {"requested_revision": "v2"}}, parse(GITHUB, "v2")),
        ({"url": "https://git.internal.example/lab/course", "vcs_info": {}}, None),
        ({"url": clone(tmp_path / "my clone", GITHUB).as_uri(), "dir_info": {}}, parse(GITHUB)),
        ({"url": f"{GITHUB}/releases/astrolib.whl", "archive_info": {}}, None),
    ]:
        (record / "direct_url.json").write_text(json.dumps(note))
        assert find(root) == expected


def test_with_no_repository_the_warning_suits_a_clone_or_an_installed_copy(tmp_path):
    assert f"repository.url in {tmp_path / '_config.yml'}" in colab_warning(tmp_path)
    installed = colab_warning(tmp_path / "astrobook" / "_book")
    assert "will not be able to install" in installed and "git+https://" in installed and "_config" not in installed


@pytest.mark.parametrize(("url", "warned"), [("https://git.internal.example/lab/course", True), (GITHUB, False)])
def test_a_host_that_may_be_private_gets_a_warning(tmp_path, url, warned):
    (tmp_path / "_config.yml").write_text(f"repository:\n  url: {url}\n")
    assert (url in colab_warning(tmp_path)) is warned


def test_a_branch_gets_a_warning_until_it_is_pushed(tmp_path):
    """The pushes go to a local folder, which stands in for GitHub."""
    book = clone(tmp_path / "book", GITHUB)
    git(tmp_path, "init", "--quiet", "--bare", "server")
    git(book, "config", "remote.origin.pushurl", tmp_path / "server")
    git(book, "config", "remote.origin.fetch", "+refs/heads/*:refs/remotes/origin/*")
    git(book, "commit", "--quiet", "--allow-empty", "-m", "Begin")
    assert "has not seen any branch there" in colab_warning(book)
    git(book, "push", "--quiet", "origin", "HEAD:refs/heads/main")
    assert colab_warning(book) == ""

    def warning_for(branch, url=""):
        (book / "_config.yml").write_text(f"repository:\n  url: {url}\n  branch: {branch}\n")
        return colab_warning(book)

    assert "has not seen the branch term/1 there" in warning_for("term/1")
    assert warning_for("term/1", "https://github.com/other/book") == ""  # of which this clone knows nothing
    git(book, "push", "--quiet", "origin", "HEAD:refs/heads/term/1")
    git(book, "tag", "v2")
    assert [warning_for(branch) for branch in ("term/1", "v2", git(book, "rev-parse", "HEAD"))] == ["", "", ""]


@pytest.mark.parametrize("branch", ['a"+b+"', "it's", "{sys}", "$(x)#y", "été😀"])
def test_a_branch_stays_text_in_the_cell(branch):
    repository = parse(GITHUB, branch)
    texts = [node.value for node in ast.walk(ast.parse(install_cell(repository))) if isinstance(node, ast.Constant)]
    assert repository.requirement("notebook") in texts


@pytest.mark.parametrize("repository", [None, parse(GITHUB)])
def test_the_cell_does_nothing_where_the_library_is_present(monkeypatch, capsys, repository):
    monkeypatch.delattr(subprocess, "run")
    exec(install_cell(repository), {})
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(os.name != "posix", reason="looks for bin/python")
def test_the_cell_installs_what_is_missing_or_says_why_not(tmp_path):
    """Real pip and git, with a stand-in for the repository that needs no download. test_colab.py has the real one."""
    source = tmp_path / "source"
    source.mkdir()
    with zipfile.ZipFile(source / "astrolib-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("astrobook/__init__.py", "print('imported')")
        wheel.writestr("astrolib-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: astrolib\nVersion: 1\n")
        wheel.writestr("astrolib-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("astrolib-1.dist-info/RECORD", "")
    (source / "pyproject.toml").write_text('[build-system]\nrequires=[]\nbuild-backend="back"\nbackend-path=["."]\n')
    (source / "back.py").write_text(
        "import os, shutil\n"
        "def build_wheel(to, *_, **__): return os.path.basename(shutil.copy('astrolib-1-py3-none-any.whl', to))"
    )
    for command in ("init -q -b term/1", "add .", "-c user.name=x -c user.email=x@example.org commit -qm x"):
        subprocess.run(["git", "-C", source, *command.split()], check=True)
    venv.create(tmp_path / "env", symlinks=True)
    (site_packages,) = tmp_path.glob("env/lib/*/site-packages")
    (site_packages / "astrobook" / "__pycache__").mkdir(parents=True)  # as an uninstall can leave it
    (tmp_path / "pip").symlink_to(Path(pip.__file__).parent)
    (tmp_path / ".gitconfig").write_text(f'[url "{source.as_uri()}"]\ninsteadOf = {GITHUB}\n')
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path), "PYTHONPATH": str(tmp_path), "PIP_NO_INDEX": "1"}

    def run(repository):
        command = [tmp_path / "env" / "bin" / "python", "-c", f"{install_cell(repository)}\nimport astrobook"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert '%pip install "PATH/TO/THE/COPY[notebook]"' in run(None).stderr.splitlines()[-1]
    failure = run(parse(GITHUB, "gone")).stderr
    assert "RuntimeError: Could not install astrolib[notebook]" in failure and "pathspec 'gone'" in failure
    success = run(parse(GITHUB, "term/1"))
    assert (success.stdout, success.stderr) == ("imported\n", "")


def test_the_module_needs_only_the_bare_library():
    script = "import sys, astrobook.repository; print({'sphinx', 'myst_nb', 'nbformat', 'yaml'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
