"""The check of Python's version that make does first. Scripts that claim a version stand in for the interpreters."""

import os
import re
import runpy
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TOOL = runpy.run_path(str(ROOT / "tools" / "make_venv.py"))
MAC, OLD_MAC, LINUX = ("darwin", "arm64"), ("darwin", "x86_64"), ("linux", "x86_64")

pytestmark = pytest.mark.skipif(os.name != "posix", reason="make's environments have a bin folder")


def python(path, minor, machine=LINUX):
    """As the real venv does, this one leaves an interpreter that is there already."""
    path.parent.mkdir(parents=True, exist_ok=True)
    make = 'mkdir -p "$3/bin"; touch "$3/bin/pip"; [ -e "$3/bin/python" ] || cp "$0" "$3/bin/python"'
    path.write_text(f'#!/bin/sh\nif [ "$1" = -c ]; then echo "{((3, minor), machine)}"; else {make}; fi\n')
    path.chmod(0o755)
    return path


def version(folder):
    return TOOL["Python"](folder / "bin" / "python").name


def test_a_real_interpreter_is_understood():
    assert TOOL["Python"](Path(sys.executable)).version == sys.version_info[:2]


@pytest.mark.parametrize(("minor", "machine"), [(6, LINUX), (9, MAC), (10, LINUX), (14, OLD_MAC)])
def test_a_python_that_cannot_work_is_refused_and_leaves_nothing(tmp_path, minor, machine):
    with pytest.raises(SystemExit, match=rf"needs Python 3\.11 to .* is Python 3\.{minor}\.\n.*PYTHON="):
        TOOL["main"](tmp_path / ".venv", python(tmp_path / "python", minor, machine))
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize(("minor", "machine"), [(11, LINUX), (13, OLD_MAC), (14, MAC), (15, LINUX)])
def test_any_other_is_used_and_one_that_is_too_new_gets_a_warning(tmp_path, capsys, minor, machine):
    TOOL["main"](tmp_path / ".venv", python(tmp_path / "python", minor, machine))
    assert version(tmp_path / ".venv") == f"3.{minor}" and bool(capsys.readouterr().err) == (minor == 15)


@pytest.mark.parametrize(
    ("left", "ready", "kept"), [(9, False, False), (15, False, False), (15, True, True), (11, False, True)]
)
def test_an_environment_that_would_defeat_the_retry_is_moved_aside(tmp_path, left, ready, kept):
    folder = tmp_path / ".venv"
    python(folder / "bin" / "python", left).with_name("pip").touch()
    (tmp_path / ".venv-old-1").mkdir()
    if ready:
        (folder / "ready").touch()
    TOOL["main"](folder, python(tmp_path / "python", 13))
    assert version(folder) == (f"3.{left}" if kept else "3.13")
    assert kept or version(tmp_path / ".venv-old-2") == f"3.{left}"


def test_one_range_is_stated_everywhere():
    oldest, newest = ("{}.{}".format(*TOOL[name]) for name in ("OLDEST", "NEWEST"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["requires-python"] == f">={oldest}"
    claim = re.compile(r"Python\s+3\.\d+\s+(?:to\s+3\.\d+|or\s+(?:later|newer))")
    for file in [ROOT / "README.md", ROOT / ".ci" / "run", *ROOT.glob("docs/*.md"), *ROOT.glob("book/*.md")]:
        for stated in claim.findall(file.read_text(encoding="utf-8")):
            assert stated.split() == ["Python", oldest, "to", newest], file.name
