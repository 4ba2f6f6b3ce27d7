"""What our notebooks count on in JupyterLab's drawing of them. test_dragging.py has the sliders."""

import os
import sys

import nbformat
import pytest
from jupyterlab_driver import PATIENCE, jupyterlab
from playwright.sync_api import expect
from sample_book import cell, write_book

from astrobook.course.public import Result
from astrobook.publish.notebooks import page_notebooks

FILLER = "\n\nMore words." * 40  # enough to keep each heading out of the window until its link is followed
PAGE = f"""# One

Go to the [section](#rates) or to the [exercise](#ex-count).
{cell("folded_code = 1", "hide-input")}
{FILLER}

(rates)=
## The `rate`: why, and when?
{FILLER}

```{{exercise}} Count (pencil, easy)
:label: ex-count
How many?
```
"""


@pytest.fixture(scope="module")
def notebook(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    page = page_notebooks(write_book(folder, PAGE))["ch1"]
    shown = [Result({"q1": "Write $x$."})._repr_html_(), "<p>Typeset $y$.</p>"]
    page.cells[0].outputs = [nbformat.v4.new_output("display_data", {"text/html": html}) for html in shown]
    nbformat.write(page, folder / "page.ipynb")
    with jupyterlab(sys.executable, folder, dict(os.environ)) as lab, lab.open(browser, "page.ipynb") as tab:
        yield tab.locator(".jp-Notebook")


def test_a_dollar_in_a_hint_is_not_taken_for_mathematics(notebook):
    notebook.locator("p", has_text="Typeset").locator("mjx-container").wait_for()
    assert notebook.locator("p", has_text="is not right yet").inner_text().endswith("Write $x$.")


def test_plotting_code_is_folded(notebook):
    notebook.locator(".jp-InputPlaceholder", has_text="folded_code").wait_for()


@pytest.mark.parametrize(("link", "title"), [("section", "The rate"), ("exercise", "Count")])
def test_a_link_leads_to_its_heading(notebook, link, title):
    anchor, heading = notebook.get_by_role("link", name=link), notebook.get_by_role("heading", name=title)
    anchor.scroll_into_view_if_needed()
    expect(heading).not_to_be_in_viewport()
    assert anchor.get_attribute("href") == f"#{heading.get_attribute('data-jupyter-id')}"
    anchor.click()
    expect(heading).to_be_in_viewport(timeout=PATIENCE * 1000)
