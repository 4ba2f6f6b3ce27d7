"""Where the Binder and Colab buttons point, and the workflow's script that puts the notebooks there."""

import os
import subprocess

import pytest
from repository_copy import git

from astrobook.publish.launch import COLAB_BRANCH, Launcher
from astrobook.repository import parse
from astrobook.sources import ROOT

GITHUB = "https://github.com/lab/course"
needs_bash = pytest.mark.skipif(os.name != "posix", reason="the workflow runs on Linux")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A clone of GITHUB, for which a local folder stands in."""
    monkeypatch.delenv("ASTROLIB_COLAB", raising=False)
    git(tmp_path, "init", "--quiet", "--bare", "server")
    git(tmp_path, "init", "--quiet", "clone")
    git(tmp_path / "clone", "remote", "add", "origin", GITHUB)
    git(tmp_path / "clone", "config", f"url.{tmp_path / 'server'}.insteadOf", GITHUB)
    git(tmp_path / "clone", "commit", "--quiet", "--allow-empty", "--message", "My work")
    return tmp_path / "clone"


def publish(clone, folder, *names):
    for name in names:
        (clone.parent / folder / name).parent.mkdir(parents=True, exist_ok=True)
        (clone.parent / folder / name).write_text(name)
    command = ["bash", ROOT / ".github" / "publish-notebooks.sh", f"../{folder}"]
    return subprocess.run(command, cwd=clone, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("address", "branch", "spec"),
    [
        (GITHUB, "", "gh/lab/course/HEAD"),
        (f"{GITHUB}/tree/main", "term/1", "gh/lab/course/term%2F1"),
        ("git@gitlab.com:faculty/lab/course.git", "main", "gl/faculty%2Flab%2Fcourse/main"),
        ("https://me:secret@git.example:8443/a/b", "", "git/https%3A%2F%2Fgit.example%3A8443%2Fa%2Fb/HEAD"),
    ],
)
def test_a_repository_has_a_binder_address(address, branch, spec):
    url = Launcher(parse(address, branch)).binder("one.ipynb")
    assert url == f"https://mybinder.org/v2/{spec}?urlpath=lab/tree/notebooks/one.ipynb"


@pytest.mark.parametrize(
    ("setting", "workflow_of", "offered"),
    [
        ("", "", False),
        ("", "Lab/Course", True),
        ("", "fork/course", False),
        ("https://gitlab.com/lab/course", "lab/course", False),
    ],
)
def test_colab_is_offered_by_the_workflow_of_that_repository(clone, monkeypatch, setting, workflow_of, offered):
    (clone / "_config.yml").write_text(f"repository:\n  url: {setting}\n")
    monkeypatch.setenv("ASTROLIB_COLAB", workflow_of)
    assert bool(Launcher.of(clone).colab("one.ipynb")) == offered


@needs_bash
def test_a_local_build_offers_just_the_notebooks_that_were_published(clone):
    assert publish(clone, "first", "old.ipynb", "one.ipynb").returncode == 0
    for _ in range(2):
        assert publish(clone, "second", "one.ipynb", "one.js", "assignments/é.ipynb").returncode == 0
    assert git(clone.parent / "server", "rev-list", "--count", COLAB_BRANCH) == "2"
    assert git(clone, "status", "--porcelain") == "" and git(clone, "log", "--format=%s") == "My work"
    launcher = Launcher.of(clone)
    assert launcher.published == ("assignments/é.ipynb", "one.ipynb") and launcher.note == ""
    assert launcher.colab("one.ipynb").endswith(f"/github/lab/course/blob/{COLAB_BRANCH}/one.ipynb")
    assert launcher.colab("old.ipynb") is None
    (clone / "_config.yml").write_text("repository: {url: 'https://github.com/other/book'}")
    assert Launcher.of(clone).colab("one.ipynb") is None


@needs_bash
def test_a_branch_that_holds_someones_work_is_left_alone(clone):
    git(clone, "push", "--quiet", "origin", f"HEAD:refs/heads/{COLAB_BRANCH}")
    result = publish(clone, "site", "one.ipynb")
    assert result.returncode == 1 and "Rename or delete that branch" in result.stdout
    assert git(clone.parent / "server", "rev-parse", COLAB_BRANCH) == git(clone, "rev-parse", "HEAD")
