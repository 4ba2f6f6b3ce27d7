"""The ``astrolib`` command, within the clone. test_install.py runs it from a wheel."""

import importlib.metadata

import pytest

from astrobook.cli import main


def test_notebooks_never_replace_an_edited_file(tmp_path, capsys):
    folder = tmp_path / "Ünï course"
    assert main(["notebooks", str(folder)]) == 0
    assert len(list(folder.glob("[01]*.ipynb"))) == 11 and len(list(folder.glob("assignments/*.ipynb"))) == 6
    edited, deleted = folder / "01-synapse.ipynb", folder / "02-mean-field.ipynb"
    original = deleted.read_bytes()
    edited.write_bytes(b"my work")
    deleted.unlink()
    capsys.readouterr()

    assert main(["notebooks", str(folder)]) == 0
    assert edited.read_bytes() == b"my work" and deleted.read_bytes() == original
    output = capsys.readouterr().out
    assert output.count("Kept") == 1 and f"Kept {edited}" in output


@pytest.mark.parametrize("command", ["book", "kit", "notebooks", "pdf"])
def test_a_file_in_the_way_is_kept_and_reported(tmp_path, capsys, command):
    (tmp_path / "taken").write_text("mine")
    assert main([command, str(tmp_path / "taken")]) == 1
    assert "taken" in capsys.readouterr().err and (tmp_path / "taken").read_text() == "mine"


def test_a_missing_extra_gets_an_install_command(tmp_path, capsys, monkeypatch):
    requirements = ["numpy>=2.0", "not-installed-here==1.0; extra == 'book'", "nor-this; extra == 'notebook'"]
    monkeypatch.setattr(importlib.metadata, "requires", lambda name: requirements)
    assert main(["book", str(tmp_path / "site")]) == 1
    message = capsys.readouterr().err
    assert 'pip install "not-installed-here==1.0"\n' in message and 'pip install ".[book]"' in message
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize("command", ["book", "pdf"])
def test_jupyter_book_2_gets_a_message(tmp_path, capsys, monkeypatch, command):
    (record := tmp_path / "jupyter_book-2.1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Name: jupyter-book\nVersion: 2.1.0\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert main([command, str(tmp_path / "out")]) == 1
    assert "needs Jupyter Book 1, which is built on Sphinx; got version 2.1.0" in capsys.readouterr().err


def test_a_pdf_without_tex_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["pdf", str(tmp_path / "book.pdf")]) == 1
    assert "apt install texlive-xetex" in capsys.readouterr().err
