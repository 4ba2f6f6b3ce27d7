"""Convert the MyST pages to plain notebooks. docs/writing.md lists the constructs that are known here.

JupyterLab shows only ordinary Markdown, so directives are spelled out, and figures, equations and
exercises are given the numbers that Sphinx gives them on the site.
"""

import base64
import mimetypes
import re
import textwrap
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from string import ascii_lowercase
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from astrobook import repository
from astrobook.course import student_notebooks
from astrobook.publish import notebook_exercises, questions
from astrobook.publish.directives import split_options
from astrobook.publish.exercises import read_exercises
from astrobook.publish.notebook_exercises import fold
from astrobook.sources import BuildError, Page, pages

CREDIT = (
    "*From* A tale of two stories *(text CC BY 4.0, code MIT), a textbook on De Pittà, Volman, Berry and Ben-Jacob "
    "(2011), [PLoS Comput Biol 7(12): e1002293](https://doi.org/10.1371/journal.pcbi.1002293). "
    "The paper's authors did not write it.*"
)
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_BREAK = "\0"  # stands where one Markdown cell is to end and the next to begin
_WORKSPACE = "\1"  # with an exercise's label, stands where the cells for the student's answer are to go

_BLOCK = re.compile(
    r"""^(?P<indent>[ ]*) (?P<fence>`{3,}|:{3,}) (?P<info>[^`\n]*)\n (?P<body>(?:.*\n)*?) [ ]*(?P=fence)[`:]*[ ]*$
      | \$\$ (?P<formula>(?:[^$]|\$(?!\$))+) \$\$ (?:[ ]*\((?P<equation>[\w:-]+)\))?
      | ^\((?P<target>[\w:-]+)\)=[ ]*\n
      | ^\#+[ ](?P<heading>.+)
      | ^%.*\n""",
    re.MULTILINE | re.VERBOSE,
)
_INLINE = re.compile(
    r"""^[ ]*(?P<fence>`{3,}) [^`\n]*\n (?:.*\n)*? [ ]*(?P=fence)[ ]*$
      | \$\$[^$]+\$\$ | \$[^$]+\$
      | \{(?P<role>[\w:-]+)\} `(?P<content>[^`]+)`
      | (?P<ticks>`+) [^`] (?s:.*?) (?P=ticks)
      | (?P<image>!?) \[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\] \((?P<url>[^()\s]+)\)""",
    re.MULTILINE | re.VERBOSE,
)


@dataclass(frozen=True)
class _Target:
    """Where a label points. JupyterLab can jump only to a heading, so this is the nearest one above."""

    page: str
    heading: str
    text: str
    number: str = ""


def supplement_number(label: str | None) -> str | None:
    """Outside the chapters, ``fig-paper-s4`` is "Fig. S4": a plain count would pass for one of the paper's numbers."""
    match = re.fullmatch(r"fig-paper-s(\d+)", label or "")
    return match and f"S{match[1]}"


def is_review(label: str | None) -> bool:
    """The review's exercises are numbered R.1, R.2 and so on, or they would go on from those of the toolkit."""
    return (label or "").startswith("ex-review-")


def page_notebooks(root: Path) -> dict[str, NotebookNode]:
    """A notebook for each page, by name. The API reference has none: only Sphinx can write it."""
    install = repository.install_cell(repository.find(root))
    return {draft.page.name: draft.finish(install) for draft in _drafts(root, {})}


def references(root: Path) -> dict[str, str]:
    """The words that stand for each label, such as "Fig. 1.2", "(1.3)" or a heading. The labels are in lower case."""
    targets: dict[str, _Target] = {}
    _drafts(root, targets)
    return {label: target.text for label, target in targets.items()}


def _drafts(root: Path, targets: dict[str, _Target]) -> list["_Draft"]:
    """Draft every page, and add its labels to ``targets``."""
    counts: Counter = Counter()
    return [
        _Draft(page, targets, counts)
        for page in pages(root)
        if "```{eval-rst}" not in page.path.read_text(encoding="utf-8")
    ]


def assignment_notebooks(root: Path) -> dict[str, NotebookNode]:
    """The students' notebook of each assignment, by name."""
    return student_notebooks(root / "book" / "assignments")


def save(notebook: NotebookNode, path: Path) -> bool:
    """Write the notebook unless something is at ``path``. Return whether ``path`` now holds this notebook."""
    content = (nbformat.writes(notebook) + "\n").encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        return path.is_file() and path.read_bytes() == content
    return True


class _Draft:
    """A page with its directives spelled out. Links wait for ``finish``, when every page's labels are known."""

    def __init__(self, page: Page, targets: dict[str, _Target], counts: Counter) -> None:
        self.page, self.targets, self.counts = page, targets, counts
        self.heading = ""
        self.waiting = [f"{page.name}.md"]  # labels of the next heading
        self.in_solution = False
        self.exercises = {exercise.label: exercise for exercise in read_exercises(page)}
        self.cells: list[NotebookNode] = []
        self.prose = ""
        for cell in page.read().cells:
            if cell.cell_type == "markdown":
                self._add_prose(self._blocks(cell.source + "\n"))
            elif "remove-cell" not in cell.metadata.get("tags", []):
                self._add_code(cell)
        self._add_prose(f"{_BREAK}---\n\n{CREDIT}")
        self._end_prose()

    def finish(self, install: str) -> NotebookNode:
        if self.exercises:
            # After the imports, which come first, so that "Run this cell first" stays true.
            first_code = [cell.cell_type for cell in self.cells].index("code")
            place = first_code + 1 if next(iter(self.exercises.values())).chapter else first_code
            self.cells.insert(place, notebook_exercises.loading_cell(self.exercises.values(), self._resolved))
        if any(cell.cell_type == "code" for cell in self.cells):
            self.cells.insert(0, new_code_cell(install))
        for index, cell in enumerate(self.cells):
            cell.id = f"cell-{index}"  # not random, so that an untouched file can be told from an edited one
            if cell.cell_type == "markdown":
                self._resolve(cell)
        return new_notebook(cells=self.cells, metadata={"kernelspec": _KERNEL, "language_info": {"name": "python"}})

    def _add_prose(self, text: str) -> None:
        self.prose += text + "\n\n"

    def _end_prose(self) -> None:
        for text in filter(None, map(str.strip, self.prose.split(_BREAK))):
            if not text.startswith(_WORKSPACE):
                self.cells.append(new_markdown_cell(re.sub(r"\n{4,}", "\n\n", text)))
            elif exercise := self.exercises.get(text.removeprefix(_WORKSPACE)):
                self.cells += notebook_exercises.work_cells(exercise)
            else:
                self.cells.append(new_code_cell("# Your answer"))
        self.prose = ""

    def _add_code(self, cell: NotebookNode) -> None:
        if self.in_solution:
            self._add_prose(f"```python\n{cell.source}\n```")
        else:
            self._end_prose()
            folded = {"hide-input", "hide-cell", "remove-input"} & set(cell.metadata.get("tags", []))
            self.cells.append(
                new_code_cell(cell.source, metadata={"jupyter": {"source_hidden": True}} if folded else {})
            )
        if figure := cell.metadata.get("mystnb", {}).get("figure"):
            caption = self._caption(figure.get("name"), figure.get("caption", ""))
            self._add_prose(caption if self.in_solution else caption + _BREAK)

    def _blocks(self, text: str, top: bool = True) -> str:
        return _BLOCK.sub(lambda match: self._block(match, top and not self.in_solution), text)

    def _block(self, match: re.Match[str], top: bool) -> str:
        if match["fence"]:
            directive = re.fullmatch(r"\s*\{([\w:-]+)\}\s*(.*)", match["info"])
            if not directive:
                return match[0]
            try:
                text = self._directive(directive[1], directive[2], textwrap.dedent(match["body"]))
                return textwrap.indent(text, match["indent"])
            except ValueError as error:
                raise BuildError(f"{self.page.path.name}: {error}") from None
        if match["formula"]:
            return self._formula(match["formula"], match["equation"])
        if match["target"]:
            self.waiting.append(match["target"])
        if match["heading"]:
            self._start_section(match["heading"])
            return _BREAK * top + match[0]
        return ""

    def _directive(self, name: str, argument: str, source: str) -> str:
        if name in notebook_exercises.DIRECTIVES:
            return notebook_exercises.markdown(name, argument, source)
        options, body = split_options(source)
        if name == "admonition":
            content = self._blocks(body, top=False).strip()
            if "dropdown" in options.get("class", ""):
                return f"{fold(argument)}{content}\n\n</details>\n"
            # A tag, since JupyterLab would read a leading > as part of a formula that spans lines.
            return f"<blockquote>\n\n**{argument}**\n\n{content}\n\n</blockquote>\n"
        if name == "question":
            prompt, choices = questions.read_question(body)
            folds = "".join(
                f"<details>\n<summary>({letter}) {option.text}</summary>\n\n{option.reply}\n\n</details>\n\n"
                for letter, option in zip(ascii_lowercase, choices, strict=False)
            )
            title = f"**{argument}** (choose, then open your choice)"
            return f"<blockquote>\n\n{title}\n\n{prompt}\n\n{folds}</blockquote>\n"
        if name == "things-to-try":
            tasks = [
                f"{task.text}\n\n{fold('Answer')}{task.reply}\n\n</details>" for task in questions.read_tasks(body)
            ]
            listed = [f"{k}. {textwrap.indent(task, '   ').lstrip()}\n" for k, task in enumerate(tasks, 1)]
            return "\n".join(["**Things to try**\n", *listed])
        if name == "exercise":
            number = self._count("exercise")
            if is_review(options.get("label")):
                self.counts["review"] += 1
                number = f"R.{self.counts['review']}"
            self._start_section(f"Exercise {number}: {argument}".removesuffix(": "))
            self._label(options.get("label"), f"Exercise {number}", number)
            return f"{_BREAK}### {self.heading}\n\n{self._blocks(body, top=False)}"
        if name == "solution-start":
            self.in_solution = True
            return f"{_BREAK}{_WORKSPACE}{argument.strip()}{_BREAK}{fold('Solution')}"
        if name == "solution-end":
            self.in_solution = False
            return f"\n</details>{_BREAK}"
        if name == "figure":
            alt = " ".join(options.get("alt", "").split())
            return f"![{alt}]({argument})\n\n{self._caption(options.get('name'), body)}\n"
        if name == "glossary":
            return re.sub(r"^((?:\S.*\n)+)((?:[ ]+.*\n|\n)+)", self._definition, body + "\n", flags=re.MULTILINE)
        raise BuildError(f"{self.page.path.name}: notebooks cannot show a {{{name}}} directive. See docs/writing.md.")

    def _definition(self, match: re.Match[str]) -> str:
        terms = match[1].splitlines()
        self._start_section(", ".join(terms))
        for term in terms:
            self._label(f"term:{term.lower()}", term)
        return f"{_BREAK}#### {self.heading}\n\n{textwrap.dedent(match[2])}\n"

    def _formula(self, latex: str, label: str | None) -> str:
        if not label:
            return f"$${latex}$$"
        number = self._count("equation")
        self._label(label, f"({number})", number)
        return f"$${latex.rstrip()} \\tag{{{number}}}{latex[len(latex.rstrip()) :]}$$"

    def _caption(self, label: str | None, caption: str) -> str:
        if not caption.strip():
            return ""
        number = self._count("figure")
        if not self.page.chapter:
            number = supplement_number(label) or number
        self._label(label, f"Fig. {number}", number)
        return f"*Fig. {number}.* {caption.strip()}"

    def _count(self, kind: str) -> str:
        """The next number of this kind. As on the site, the pages outside the chapters share one count."""
        chapter = self.page.chapter
        self.counts[kind, chapter] += 1
        return f"{chapter}.{self.counts[kind, chapter]}" if chapter else str(self.counts[kind, chapter])

    def _start_section(self, heading: str) -> None:
        self.heading = heading.strip()
        slug = re.sub(r"[^\w\- ]", "", self.heading.lower()).replace(" ", "-")
        for label in [*self.waiting, f"{self.page.name}.md#{slug}"]:
            self._label(label, self.heading)
        self.waiting = []

    def _label(self, label: str | None, text: str, number: str = "") -> None:
        if label:
            self.targets[label.lower()] = _Target(self.page.name, self.heading, text, number)

    def _resolve(self, cell: NotebookNode) -> None:
        """Turn the cell's roles and links into ordinary links, and attach its images."""

        def replace(match: re.Match[str]) -> str:
            if match["role"]:
                return self._role(match["role"], " ".join(match["content"].split()))
            if not match["url"] or re.match(r"https?:|mailto:", match["url"]):
                return match[0]
            if match["image"]:
                file = self.page.path.parent / match["url"]
                data = {mimetypes.guess_type(file.name)[0]: base64.b64encode(file.read_bytes()).decode()}
                cell.setdefault("attachments", {})[file.name] = data
                return f"![{match['text']}](attachment:{file.name})"
            scheme, _, name = match["url"].partition(":")
            if scheme == "assignment":
                return f"[{match['text']}](assignments/{name}.ipynb)"
            if scheme in ("assignment-binder", "assignment-colab"):
                return ""  # the reader is in Jupyter already
            if scheme == "kit":
                return match["text"]  # only the site has these files
            return self._link(match["text"], match["url"])

        cell.source = _INLINE.sub(replace, cell.source)

    def _resolved(self, markdown: str) -> str:
        cell = new_markdown_cell(markdown)
        self._resolve(cell)
        return cell.source

    def _role(self, role: str, content: str) -> str:
        titled = re.fullmatch(r"(.+?) ?<([^<>]+)>", content)
        text, label = titled.groups() if titled else ("", content)
        if role in ("numref", "eq", "ref"):
            if target := self.targets.get(label.lower()):
                text = text.replace("%s", target.number).replace("{number}", target.number)
            return self._link(text, label)
        if role == "term":
            return self._link(text or label, f"term:{label}")
        raise BuildError(f"{self.page.path.name}: notebooks cannot show a {{{role}}} role. See docs/writing.md.")

    def _link(self, text: str, url: str) -> str:
        """A link to a page or a label. One that has no notebook, or that Sphinx will reject, is left as text."""
        file, _, fragment = url.lower().rpartition("#")
        names = [url.lower(), fragment, f"{self.page.name}.md#{fragment}", file]
        target = next((self.targets[name] for name in names if name in self.targets), None)
        if target is None:
            return text or url
        notebook = "" if target.page == self.page.name else f"{target.page}.ipynb"
        # JupyterLab 4.7 does not decode an anchor, so as little as possible is encoded.
        anchor = quote(re.sub(r"[`*]", "", target.heading).replace(" ", "-"), safe=":,?'()/")
        whole_page = notebook and url.endswith(".md")
        return f"[{text or target.text}]({notebook if whole_page else f'{notebook}#{anchor}'})"
