"""``astrolib kit`` on a small book, and how it treats the files that are already in its folder."""

import re

import pytest
from pptx import Presentation
from sample_book import write_book

from astrobook import sources
from astrobook.cli import main
from astrobook.kit.saving import save

WELCOME = "# Welcome\n\n| Chapter | Question |\n|---|---|\n| [1](ch1.md) | Why does it fall? |\n"
CHAPTER = r"""# Falling, if a < b & c

An opening.

## It decays

% slide (eq-decay): The decay is exponential
% - $\Omega_d$ is the rate.

$$ x = e^{-\Omega_d t} $$ (eq-decay)

Equation {eq}`eq-decay` is drawn in {numref}`fig-decay`.

```{code-cell} ipython3
---
mystnb:
  image:
    alt: A falling line.
  figure:
    name: fig-decay
    caption: |
      **With α = 0, $U_0$ falls.** The line is straight. After the paper's Figure 2.
---
import matplotlib.pyplot as plt
plt.plot([1, 0]);
```

```{question} Predict first
What comes next?

- [ ] A rise.
  > Nothing lifts it.
- [x] A fall.
  > It goes on.
```

## Summary

- It falls.

## Exercises

Not for the slides.
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    """Shared, so that the chapter's one cell is run only once."""
    return tmp_path_factory.mktemp("book")


@pytest.fixture
def kit(root, tmp_path, monkeypatch):
    """Runs the command on a book with this chapter, into ``tmp_path``, and returns its exit status."""
    monkeypatch.setattr(sources, "ROOT", root)

    def run(*options, chapter=CHAPTER, welcome=WELCOME):
        write_book(root, chapter, welcome=welcome)
        return main(["kit", str(tmp_path), *options])

    return run


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*") if path.is_file()}


def test_a_deck_follows_its_chapter(kit, tmp_path):
    assert kit() == 0
    assert files_in(tmp_path) == {
        "slides/ch1.pptx",
        "figures/ch1/fig-1-1-with-alpha-0-u0-falls.png",
        "figures/ch1/fig-1-1-with-alpha-0-u0-falls.txt",
        "quizzes/moodle/ch1.txt",
        "quizzes/canvas/ch1.zip",
    }
    slides = list(Presentation(tmp_path / "slides" / "ch1.pptx").slides)
    assert [" ".join(slide.shapes.title.text.split()) for slide in slides[1:]] == [
        "Why does it fall?",
        "The decay is exponential",
        "With α = 0, U0 falls",
        "Predict first",
        "The answer is B",
        "Summary",
        "Credit and licence",
    ]
    assert slides[0].shapes.title.text == "Falling, if a < b & c"
    symbol, subscript, *_ = slides[2].placeholders[1].text_frame.paragraphs[0].runs
    assert (symbol.text, subscript.text) == ("Ω", "d") and int(subscript._r.rPr.get("baseline")) < 0
    assert re.search(r"Equation\s\(1\.1\) is drawn in Fig\.\s1\.1\.", slides[2].notes_slide.notes_text_frame.text)


def test_a_second_run_follows_the_book_but_keeps_an_edited_deck(kit, tmp_path, capsys):
    assert kit() == 0
    deck = Presentation(edited := tmp_path / "slides" / "ch1.pptx")
    deck.slides[0].shapes.title.text = "Monday"
    deck.save(edited)
    capsys.readouterr()

    assert kit(chapter=CHAPTER.replace("What comes next?", "What follows?")) == 0
    assert Presentation(edited).slides[0].shapes.title.text == "Monday"
    assert "What follows?" in (tmp_path / "quizzes" / "moodle" / "ch1.txt").read_text(encoding="utf-8")
    output = capsys.readouterr().out
    assert output.count("Kept") == 1 and f"Kept {edited}" in output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("slide (eq-decay)", "slide (eq-other)", "got ['eq-other']"),
        ("- It falls.", "- " + "It falls again. " * 90, "too many words, which begin 'It falls again."),
        ("% - $\\Omega_d$ is the rate.", "% - A point.\n" * 9, "too little room for the formula"),
        ("x = e^{-\\Omega_d t}", "x = \\nosuchcommand", "Undefined control sequence \\nosuchcommand"),
        ("{numref}`fig-decay`", "{numref}`fig-other`", "fig-other"),
    ],
)
def test_a_fault_in_a_chapter_is_named_and_nothing_is_written(kit, tmp_path, capsys, old, new, message):
    assert kit(chapter=CHAPTER.replace(old, new)) == 1
    error = capsys.readouterr().err
    assert "ch1.md" in error and message in error
    assert not files_in(tmp_path)


def test_a_chapter_needs_its_question_on_the_welcome_page(kit, capsys):
    assert kit(welcome="# Welcome\n") == 1
    assert "table on the welcome page" in capsys.readouterr().err


@pytest.mark.parametrize("record", [None, b"", b"[1]", b"\xff", b'{"a/old": 3}'])
def test_without_a_usable_record_a_file_that_differs_is_kept(tmp_path, record):
    save({"a/old": b"1", "a/same": b"2"}, tmp_path)
    (tmp_path / ".astrolib-kit.json").unlink()
    if record is not None:
        (tmp_path / ".astrolib-kit.json").write_bytes(record)
    assert save({"a/old": b"3", "a/same": b"2", "b/new": b"4"}, tmp_path) == [tmp_path / "a" / "old"]
    assert (tmp_path / "a" / "old").read_bytes() == b"1" and (tmp_path / "b" / "new").read_bytes() == b"4"


def test_an_edit_is_kept_on_every_later_run_and_a_deleted_file_comes_back(tmp_path):
    save({"edited": b"1", "deleted": b"1"}, tmp_path)
    (tmp_path / "edited").write_bytes(b"mine")
    (tmp_path / "deleted").unlink()
    for content in (b"1", b"2", b"3"):
        assert save({"edited": content, "deleted": content}, tmp_path) == [tmp_path / "edited"]
        assert (tmp_path / "edited").read_bytes() == b"mine" and (tmp_path / "deleted").read_bytes() == content


def test_a_link_or_a_folder_in_the_place_of_a_file_is_kept(tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "elsewhere")
    assert len(save({"folder": b"1", "link": b"1"}, tmp_path)) == 2
    assert not (tmp_path / "elsewhere").exists()
