"""What makes a build fail, what it may overwrite, and where its launch buttons point."""

import shutil
import subprocess
from pathlib import Path

from bs4 import BeautifulSoup
from sample_book import ROOT, build, cell, write_book

import astrolib
from astrobook.publish import build as builder
from astrobook.repository import remote

ASSIGNMENT = min((ROOT / "book" / "assignments").glob("*.md"))


def test_a_failing_cell_and_a_cell_that_warns_both_fail_the_build(tmp_path):
    failing = "# One\n" + cell("1 / 0")
    warning = "# Two\n" + cell("import warnings; warnings.warn('out of range')", "remove-cell")
    result = build(write_book(tmp_path, failing, warning), tmp_path / "site")
    assert result.returncode == 1
    assert "ch1.md failed" in result.stdout and "ZeroDivisionError" in result.stdout
    assert "ch2.md failed" in result.stdout and "out of range" in result.stdout
    assert not (tmp_path / "site" / "index.html").exists()


def test_a_warning_fails_the_build_every_time(tmp_path):
    write_book(tmp_path, "# One\n\nSee [nothing](#nowhere).\n\n```{sidebar} Aside\nNot for notebooks.\n```\n")
    for _ in range(2):
        result = build(tmp_path, tmp_path / "site")
        assert result.returncode == 1
        assert "nowhere" in result.stdout and "cannot show a {sidebar}" in result.stdout


def test_stored_outputs_depend_on_both_packages(tmp_path):
    watched = builder._inputs(write_book(tmp_path, "# One\n"))
    assert {Path(astrolib.__file__), Path(builder.__file__), ROOT / "astrobook" / "explore" / "view.js"} <= set(watched)


def test_a_folder_with_other_files_is_refused(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "index.html").write_text("mine")
    result = build(write_book(tmp_path, "# One\n"), tmp_path / "site")
    assert result.returncode == 1 and "new or empty folder" in result.stdout
    assert (tmp_path / "site" / "index.html").read_text() == "mine"


def test_launch_buttons_appear_with_a_remote_and_a_rebuild_replaces_only_its_own_files(tmp_path):
    name, site = ASSIGNMENT.stem, tmp_path / "site"
    links = f"# One\n\n[Download it](assignment:{name}) [Launch it](assignment-binder:{name})\n"
    write_book(tmp_path, links + cell("import os; print('flag', os.environ['ASTROLIB_BUILD'])"), "# Two\n")
    (tmp_path / "book" / "assignments").mkdir()
    shutil.copy(ASSIGNMENT, tmp_path / "book" / "assignments")

    first = build(tmp_path, site)
    assert first.returncode == 0 and "WARNING" not in first.stdout, first.stdout
    page = (site / "book" / "ch1.html").read_text(encoding="utf-8")
    assert "flag 1" in page and f'href="../notebooks/assignments/{name}.ipynb"' in page
    assert (site / "notebooks" / "assignments" / f"{name}.ipynb").is_file()
    assert "binder" not in page.lower() and "Launch it" not in page

    (site / "CNAME").write_text("book.example")
    write_book(tmp_path, (tmp_path / "book" / "ch1.md").read_text().partition("---\n\n")[2])
    subprocess.run(["git", "init", "-q", tmp_path], check=True)
    origin = "https://someone:hunter2@github.com/lab/course.git"
    subprocess.run(["git", "-C", tmp_path, "remote", "add", "origin", origin], check=True)
    second = build(tmp_path, site)
    assert second.returncode == 0, second.stdout
    page = (site / "book" / "ch1.html").read_text(encoding="utf-8")
    for notebook in ("ch1", f"assignments/{name}"):
        assert f'"https://mybinder.org/v2/gh/lab/course/HEAD?urlpath=lab/tree/notebooks/{notebook}.ipynb"' in page
    assert not any(b"hunter2" in file.read_bytes() for file in site.rglob("*") if file.is_file())
    assert (site / "CNAME").exists() and not (site / "book" / "ch2.html").exists()
    assert remote(tmp_path / "book") == ""  # as for a package installed inside someone's repository


def test_units_and_punctuation_are_bound_in_prose_and_code_is_left_alone(tmp_path):
    prose = "# One\n\nIn chapter 2, 3 spikes at 5 Hz give $U_0$, and `print('5 Hz')` stays.\n"
    result = build(write_book(tmp_path, prose + cell("print('took 7 ms')")), tmp_path / "site")
    assert result.returncode == 0, result.stdout
    article = BeautifulSoup((tmp_path / "site" / "book" / "ch1.html").read_text("utf-8"), "html.parser").article
    assert article.p.text == "In chapter\xa02, 3 spikes at 5\xa0Hz give \\(U_0\\), and print('5 Hz') stays."
    assert article.select_one(".unbroken").text == "\\(U_0\\),"
    assert [pre.text.strip() for pre in article.select("pre")] == ["print('took 7 ms')", "took 7 ms"]
