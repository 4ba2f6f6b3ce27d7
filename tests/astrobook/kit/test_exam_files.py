"""The exam's files, how they print, and the option that writes them."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from astrobook import cli
from astrobook.kit import contents
from astrobook.kit.exam import wording
from astrobook.kit.exam.files import exam_files
from astrobook.kit.saving import save
from astrobook.publish import build
from astrobook.sources import BuildError

SEED = "heron Ångström marmalade"


@pytest.fixture(scope="module")
def files():
    return exam_files(SEED)


def folder_of(files):
    (folder,) = {name.partition("/")[0] for name in files}
    return folder


def test_each_paper_has_its_keys_questions_and_none_of_its_answers(files):
    folder = folder_of(files)
    assert len(files) == 8
    for version in "ABCD":
        paper = BeautifulSoup(files[f"{folder}/papers/paper-{version}.html"], "html.parser")
        key = BeautifulSoup(files[f"{folder}/keys/key-{version}.html"], "html.parser")
        for page in (paper, key):
            label = f"{folder.removeprefix('exam-')}, version {version}"
            assert [label in section.header.text for section in page("section")] == [True] * 6
            assert not re.search(r"\$|<<|\{%|\*\*", page.main.text)
        assert len(key.select(".steps")) == 17
        for addition in [*paper.select("header, .room"), *key.select("header, .steps")]:
            addition.decompose()
        assert [part.text for part in paper.select(".question")] == [part.text for part in key.select(".question")]
        assert "Accept" not in paper.text


def test_the_seed_is_in_no_file(files):
    for name, content in files.items():
        assert not any(word in name + content.decode() for word in SEED.split())


def test_another_process_makes_the_same_bytes(files, tmp_path):
    code = "from astrobook.kit.exam.files import *; from astrobook.kit.saving import save; import sys\n"
    code += "save(exam_files(sys.argv[1]), Path(sys.argv[2]))"
    subprocess.run([sys.executable, "-c", code, SEED, tmp_path], check=True)
    assert [name for name, content in files.items() if (tmp_path / name).read_bytes() != content] == []


@pytest.fixture
def reword(tmp_path, monkeypatch):
    """Replaces some words in a copy of a question's file."""
    copy = shutil.copytree(wording._FOLDER, tmp_path / "wording")
    monkeypatch.setattr(wording, "_FOLDER", copy)

    def replace(old, new):
        path = copy / "two_currents.md"
        path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")

    return replace


def test_another_seed_or_a_changed_question_gets_another_folder(files, reword):
    assert folder_of(exam_files("another phrase")) != folder_of(files)
    reword("Hence find", "Now find")
    assert folder_of(exam_files(SEED)) != folder_of(files)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<<first>>", "<<frist>>", "two_currents.md: 'frist' is undefined"),
        ("### Key", "### Answer", "two_currents.md: each '## Part' needs one '### Key'"),
        (r"$\Omega_f$", r"$\Omga_f$", r"formula \\Omga_f cannot be typeset"),
    ],
)
def test_a_slip_in_a_questions_file_is_named(reword, old, new, message):
    reword(old, new)
    with pytest.raises(BuildError, match=message):
        exam_files(SEED)


@pytest.mark.parametrize("size", ["A4", "Letter"])
def test_every_question_prints_on_one_page_with_no_other_file(files, tab, tmp_path, size):
    save(files, tmp_path)
    for name in files:
        tab.goto((tmp_path / name).as_uri())
        pages = re.findall(rb"/Type /Page\b", tab.pdf(format=size))
        assert len(pages) == (6 if "papers" in name else 5), name
        loaded = tab.evaluate("[...document.fonts].filter(font => font.status == 'loaded').map(font => font.family)")
        assert "MJXTEX-I" in loaded


@pytest.fixture
def pages_run(monkeypatch):
    """The command with no pages to run. The list gains an entry whenever it would have run them."""
    calls = []

    def run_pages(root, scratch, has_trace):
        calls.append(root)
        return {"nb_execution_cache_path": scratch}

    monkeypatch.setattr(build, "fetch_trace", lambda root: False)
    monkeypatch.setattr(build, "run_pages", run_pages)
    monkeypatch.setattr(contents, "public_files", lambda root, cache: {"slides/one.pptx": b"slides"})
    return calls


def test_the_command_writes_the_exam_only_with_a_seed(files, pages_run, tmp_path, capsys):
    assert cli.main(["kit", str(tmp_path)]) == 0
    assert "--seed" in capsys.readouterr().out.splitlines()[-1]
    assert list(tmp_path.glob("exam*")) == []

    assert cli.main(["kit", str(tmp_path), "--seed", SEED]) == 0
    assert str(tmp_path / folder_of(files)) in capsys.readouterr().out
    assert {path.relative_to(tmp_path) for path in tmp_path.rglob("*.html")} == set(map(Path, files))
    assert len(pages_run) == 2


@pytest.mark.parametrize("seed", ["", " \t"])
def test_a_blank_seed_is_refused_before_anything_is_done(pages_run, tmp_path, capsys, seed):
    assert cli.main(["kit", str(tmp_path / "kit"), "--seed", seed]) == 1
    assert "--seed must be a secret phrase" in capsys.readouterr().err
    assert pages_run == []
    assert not (tmp_path / "kit").exists()
