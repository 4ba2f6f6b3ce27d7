"""Where the extension reaches into Sphinx, its extensions or the theme, and would do nothing if they changed."""

import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from bs4 import BeautifulSoup
from docutils import nodes
from PIL import Image
from sample_book import build, cell, write_book
from sample_exercise import CHAPTER

from astrobook.publish import typography
from astrobook.publish.extension import HERE

WELCOME = """# Welcome

```{glossary}
rate
  Spikes in a second, $f$.
```

```{figure} dot.png
:name: fig-paper-s4
A dot.
```
"""
FIRST = f"""# One

A {{term}}`rate` is all that this page has of mathematics.
{cell("import matplotlib.pyplot as plt; plt.figure(figsize=(1, 1)).add_subplot(); folded_code = 1", "hide-input")}
{cell("open_code = 1")}
```{{exercise}} Count (pencil, easy)
:label: ex-count
How many?
```

```{{solution-start}} ex-count
:class: dropdown
```
Forty.
```{{solution-end}}
```

Closing words.
"""
SECOND = f"""# Two

Recall {{ref}}`this <ex-count>`.

| a | b |
|---|---|
| 1 | 2 |

$${" + ".join("x" * 100)}$$

A short $y$, and a long ${" + ".join("y" * 100)}$
"""
# The steps of ``astrolib pdf``, short of TeX.
LATEX = """
import pathlib, shutil, sys
from astrobook.publish.build import _sphinx
root = pathlib.Path(sys.argv[1])
with _sphinx(root, "latex", has_trace=False) as built:
    shutil.copytree(built, root / "latex")
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = write_book(tmp_path_factory.mktemp("book"), FIRST, SECOND, welcome=WELCOME)
    Image.new("RGB", (9, 9)).save(folder / "book" / "dot.png")
    return folder


@pytest.fixture(scope="module")
def sample(root):
    result = build(root, root / "site")
    assert result.returncode == 0, result.stdout
    return root / "site"


@pytest.fixture(scope="module")
def latex(root):
    result = subprocess.run([sys.executable, "-X", "utf8", "-c", LATEX, root], capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stdout + result.stderr
    return root / "latex"


def read(site, name):
    return BeautifulSoup((site / "book" / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def test_a_formula_in_a_definition_is_typeset_on_a_page_that_has_no_other(sample, tab):
    tab.goto((sample / "book" / "ch1.html").as_uri())
    assert tab.locator(".definition mjx-container").count() == 1


def test_a_formula_that_scrolls_can_be_reached_by_keyboard(sample, tab):
    tab.goto((sample / "book" / "ch2.html").as_uri())
    tab.locator("div.math > mjx-container[tabindex='0']").wait_for()
    tab.locator("span.math[tabindex='0']").wait_for()
    assert tab.locator("span.math").count() == 2 and tab.locator("span.math[tabindex]").count() == 1


def test_a_figure_of_the_supplement_has_the_papers_number(sample):
    assert read(sample, "index").select_one("figure .caption-number").text.split() == ["Fig.", "S4"]


def test_an_exercises_title_has_no_brackets_of_its_own(sample):
    title = read(sample, "ch1").select_one(".exercise .admonition-title")
    assert " ".join(title.text.split()) == "Exercise 1.1 Count (pencil, easy)"


def test_a_figure_has_a_width_and_no_height(sample):
    style = read(sample, "ch1").select_one(".cell_output img")["style"]
    assert "width" in style and "height" not in style


def test_search_quotes_the_code_if_the_match_is_in_code(sample, tab):
    tab.goto(f"{(sample / 'search.html').as_uri()}?q=open_code")
    tab.get_by_text("Search finished").wait_for()
    assert tab.locator("#search-results p.context").inner_text().endswith("open_code = 1")


def test_print_has_parts_and_solutions_last_and_no_folded_code(latex):
    body = (latex / "book.tex").read_text(encoding="utf-8").partition(r"\begin{document}")[2]
    divisions = re.findall(r"\\(?:part|chapter|section)\{(.*?)\}", body)
    assert divisions == ["Welcome", "Part 1", "One", "Solutions", "Part 2", "Two"]
    assert body.index("Closing words.") < body.index("Solution to Exercise\xa01.1") < body.index("Forty.")
    assert "open" in body and "folded" not in body


def test_print_has_hints_and_answers_at_the_chapters_end_and_a_review_takes_no_number(tmp_path):
    write_book(tmp_path, CHAPTER + "Closing words.\n", "# Review\n", "# Two\n")
    contents = (tmp_path / "_toc.yml").read_text(encoding="utf-8")
    (tmp_path / "_toc.yml").write_text(contents.replace("Part 2, numbered: 1,", "Pause,"), encoding="utf-8")
    subprocess.run([sys.executable, "-c", LATEX, tmp_path], check=True, capture_output=True)
    body = (tmp_path / "latex" / "book.tex").read_text(encoding="utf-8").partition(r"\begin{document}")[2]
    in_order = ["When is half", "It lengthens it.", r"\hintsat", "Starter code", "Closing words.", r"\section{Hints}"]
    in_order += ["The loss decays.", "Second hints", "Take a", r"\section{Solutions}", "0.173\xa0s", "got 0.25\xa0s"]
    in_order += ["A rate is no time.", "It names the rate.", r"\pausechapters", "Review", r"\startchapters", "Two"]
    places = [body.replace("~", "\xa0").rindex(words) for words in in_order]
    assert places == sorted(places) and r"\appendix" not in body


def test_in_print_too_a_figure_of_the_supplement_has_the_papers_number(latex):
    text = (latex / "book.tex").read_text(encoding="utf-8")
    (renumbered,) = re.findall(r"\\begingroup\\renewcommand\{\\thefigure\}\{S4\}(.*?)\\endgroup", text, re.DOTALL)
    assert "A dot." in renumbered and renumbered.count(r"\caption") == 1


def test_in_print_a_link_to_an_exercise_finds_its_label(latex):
    text = (latex / "book.tex").read_text(encoding="utf-8")
    (target,) = re.findall(r"Recall\s*\{?\\hyperref\[(?:\\detokenize\{)?([^]}]+)", text)
    assert target in re.findall(r"\\label\{(?:\\detokenize\{)?([^}]+)", text)


def test_sphinx_has_each_macro_that_the_preamble_changes(latex):
    preamble = (HERE / "templates" / "preamble.tex").read_text(encoding="utf-8")
    styles = "".join(path.read_text(encoding="utf-8") for path in latex.glob("*.sty"))
    macros = set(re.findall(r"\\sphinx\w+", preamble))
    assert macros and macros - set(re.findall(r"\\sphinx[A-Za-z]+", styles)) == set()


def test_every_class_and_colour_that_our_styles_name_is_still_the_themes(site):
    """A selector that matches nothing is no error to a browser."""
    ours = (HERE / "static" / "book.css").read_text(encoding="utf-8")
    ours = re.sub(r'/\*.*?\*/|"[^"]*"', "", ours, flags=re.DOTALL)
    names = set(re.findall(r"(?<!\d)\.([a-z][\w-]+)|(--pst-[\w-]+)", ours))
    names = {"".join(name) for name in names} - {"btn-binder", "btn-colab"}  # test_site_build.py has these
    pages = "".join(path.read_text(encoding="utf-8") for path in site.glob("book/*.html"))
    classes = " ".join(re.findall(r'class="([^"]*)"', pages))
    scripts = [*(HERE / "static").glob("*.js"), site / "_static" / "togglebutton.js"]
    added_by_scripts = "".join(path.read_text(encoding="utf-8") for path in scripts)
    added = " ".join(re.findall(r'(?:classList\.add\(|class=)"([\w-]+)"', added_by_scripts))
    theme = "".join(path.read_text(encoding="utf-8") for path in site.glob("_static/styles/*.css"))
    variables = re.findall(r"var\((--pst-[\w-]+)", theme)
    assert len(names) > 50
    assert names - {*classes.split(), *added.split(), *variables} == set()


def test_a_number_keeps_its_unit_when_the_source_wraps_between_them():
    source_lines = [nodes.Text("It lasts 52"), nodes.Text("\n"), nodes.Text("s, and "), nodes.emphasis("", "no more")]
    paragraph = nodes.paragraph("", "", *source_lines)
    typography.bind(SimpleNamespace(builder=SimpleNamespace(format="html")), paragraph, "page")
    assert paragraph.astext() == "It lasts 52\xa0s, and no more"
