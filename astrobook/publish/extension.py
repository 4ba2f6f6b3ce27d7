"""The book's Sphinx extension: its look, its downloads and launch buttons, and a site that needs no server."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from nbformat import NotebookNode
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from sphinx_exercise.nodes import exercise_enumerable_node

from astrobook.kit import downloads
from astrobook.publish import (
    dark_figures,
    definitions,
    exercises,
    formulas,
    latex,
    notebooks,
    practice,
    practice_html,
    practice_latex,
    replies,
    search,
    stock_command,
    theme,
    typography,
)
from astrobook.publish.launch import cached_launcher
from astrobook.publish.python_in_page import install
from astrobook.sources import BuildError

HERE = Path(__file__).parent
logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("astrolib_pages_have_run", False, "")
    app.add_config_value("astrolib_python_in_page", "", "")  # the folder of its files, if they could be fetched
    formulas.register(app)
    app.add_css_file("book.css", priority=900)
    app.add_js_file("opening.js")  # not deferred, since it must act before the page is first drawn
    app.add_js_file("book.js", loading_method="defer")
    app.add_css_file("print.css", priority=950)
    app.add_js_file("figures.js", loading_method="defer")
    app.add_js_file("print.js")
    app.add_js_file("memory.js", loading_method="defer")
    app.add_js_file("replies.js", loading_method="defer")
    app.add_js_file("definitions.js", loading_method="defer")
    app.add_js_file("drawers.js", loading_method="defer")
    app.add_js_file("double_click.js", loading_method="defer")
    app.add_css_file("welcome.css", priority=900)
    app.add_directive("question", replies.Question)
    app.add_directive("things-to-try", replies.ThingsToTry)
    app.add_directive("hints", practice.Hints)
    app.add_directive("checklist", practice.Checklist)
    for kind in exercises.PART_OPTIONS:
        app.add_directive(kind, practice.Answer)
    app.connect("config-inited", _configure)
    app.connect("config-inited", _print_folds_as_they_are, priority=400)  # before sphinx-togglebutton reads it
    app.connect("config-inited", stock_command.take_over)
    app.connect("env-updated", _write_notebooks)
    app.connect("env-get-updated", _number_supplement, priority=600)  # after Sphinx has numbered the figures
    app.connect("env-get-updated", _number_review, priority=600)
    app.connect("doctree-read", _let_images_shrink)
    app.connect("doctree-resolved", _link_assignments)
    app.connect("doctree-resolved", downloads.link)
    app.connect("doctree-resolved", _tidy_exercises)
    app.connect("doctree-resolved", replies.arrange)
    app.connect("doctree-resolved", practice_html.arrange)
    app.connect("doctree-resolved", practice_latex.arrange)
    app.connect("doctree-resolved", latex.arrange)
    app.connect("doctree-resolved", search.note_text)
    app.connect("doctree-resolved", typography.bind)
    app.connect("html-page-context", _add_buttons, priority=600)
    app.connect("html-page-context", search.add_script)
    app.connect("html-page-context", practice_html.add_scripts)
    app.connect("html-page-context", definitions.add)
    app.connect("build-finished", dark_figures.write)
    app.connect("build-finished", search.write_texts)
    app.connect("build-finished", install.write)
    app.connect("build-finished", theme.lighten)
    # One style sheet serves the formulas of all the pages, so one process must write them all.
    return {"parallel_read_safe": True, "parallel_write_safe": False}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_math_renderer = formulas.RENDERER
    config.html_static_path.append(str(HERE / "static"))
    config.templates_path.insert(0, str(HERE / "templates"))
    config.latex_elements["preamble"] = (HERE / "templates" / "preamble.tex").read_text(encoding="utf-8")
    options = config.html_theme_options
    # The theme's own buttons would open the MyST source, so the address is taken away from it.
    options.pop("repository_url", None)
    options.pop("repository_branch", None)


def _print_folds_as_they_are(app: Sphinx, config: Config) -> None:
    config.togglebutton_open_on_print = False


def _download(app: Sphinx, name: str) -> Path:
    return Path(app.outdir, "notebooks", name)


def _offer(notebook: NotebookNode, path: Path) -> None:
    """Write the notebook, and beside it the script that ``static/book.js`` needs to save it from ``file://``."""
    path.unlink(missing_ok=True)
    notebooks.save(notebook, path)
    arguments = json.dumps([path.name, path.read_text(encoding="utf-8")])
    path.with_suffix(".js").write_text(f"saveNotebook(...{arguments});\n", encoding="utf-8")


def _write_notebooks(app: Sphinx, env: Any) -> None:
    if app.builder.format == "html":
        try:
            for name, notebook in notebooks.page_notebooks(Path(app.srcdir)).items():
                _offer(notebook, _download(app, f"{name}.ipynb"))
        except BuildError as error:
            logger.warning(str(error))


def _number_supplement(app: Sphinx, env: Any) -> list[str]:
    for kinds in env.toc_fignumbers.values():
        figures = kinds.get("figure", {})
        for label, number in figures.items():
            if len(number) == 1 and (own := notebooks.supplement_number(label)):
                figures[label] = (own,)
    return []


def _number_review(app: Sphinx, env: Any) -> list[str]:
    for kinds in env.toc_fignumbers.values():
        numbers = kinds.get("exercise", {})
        for count, label in enumerate(filter(notebooks.is_review, list(numbers)), 1):
            numbers[label] = ("R", count)
    return []


def _let_images_shrink(app: Sphinx, doctree: nodes.document) -> None:
    """A high-resolution figure comes with a fixed height, which would distort it on a narrow page."""
    for image in doctree.findall(nodes.image):
        if "width" in image:
            image.attributes.pop("height", None)


def _tidy_exercises(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Turn "Exercise 1.1 (Title (pencil, easy))" into "Exercise 1.1 Title (pencil, easy)"."""
    for exercise in doctree.findall(exercise_enumerable_node):
        title = exercise.next_node(nodes.title)
        if " (" in title.children:
            title[title.children.index(nodes.Text(" ("))] = nodes.Text(" ")
            title.pop()


_assignments = cache(notebooks.assignment_notebooks)


def _link_assignments(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Resolve links written ``assignment:NAME``, ``assignment-binder:NAME`` and ``assignment-colab:NAME``."""
    launcher = cached_launcher(Path(app.srcdir))
    services = {"assignment-binder": launcher.binder, "assignment-colab": launcher.colab}
    for link in list(doctree.findall(nodes.reference)):
        scheme, _, name = link.get("refuri", "").partition(":")
        if scheme not in ("assignment", *services):
            continue
        known, file = _assignments(Path(app.srcdir)), f"assignments/{name}.ipynb"
        if name not in known:
            logger.warning(f"There is no assignment {name!r}; choose from {', '.join(known)}.", location=link)
            continue
        if app.builder.format == "html":
            _offer(known[name], _download(app, file))  # also what the workflow publishes for Colab
        if scheme in services and (address := services[scheme](file)):
            link["refuri"] = address
        elif scheme in services:
            link.parent.remove(link)
        elif app.builder.format == "html":
            address = "../" * docname.count("/") + f"notebooks/{file}"
            link.replace_self(addnodes.download_reference("", "", *link.children, refuri=address))
        else:
            link.replace_self(nodes.inline("", "", *link.children, nodes.Text(" from the web edition")))


def _add_buttons(app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    file = f"{pagename.rpartition('/')[2]}.ipynb"
    if "kernelspec" not in app.env.metadata.get(pagename, {}) or not _download(app, file).exists():
        return
    launcher, download = cached_launcher(Path(app.srcdir)), context["pathto"](f"notebooks/{file}", 1)
    buttons = [
        ("Binder", launcher.binder(file), "Run this page on Binder", "fa-rocket"),
        ("Colab", launcher.colab(file), "Run this page on Google Colab", "fa-play"),
        ("Notebook", download, "Download this page as a Jupyter notebook", "fa-download"),
    ]
    context["header_buttons"][:0] = [_button(text, url, tooltip, icon) for text, url, tooltip, icon in buttons if url]


def _button(text: str, url: str, tooltip: str, icon: str) -> dict[str, str]:
    return {"type": "link", "text": text, "url": url, "tooltip": tooltip, "icon": f"fas {icon}", "label": text.lower()}
