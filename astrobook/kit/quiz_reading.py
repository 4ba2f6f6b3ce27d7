"""Read each page's questions as a quiz, in HTML that can be understood away from the book.

A formula becomes italics, subscripts and Greek letters. LaTeX would show only on a site that has MathJax turned on.
"""

import html
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from markdown_it.tree import SyntaxTreeNode

from astrobook.kit.figures import CREDIT
from astrobook.kit.text import Paragraph, Prose, Run, blocks, plain
from astrobook.publish.questions import read_question
from astrobook.publish.typography import bind_numbers
from astrobook.sources import BuildError, Page, pages

_PREDICTION = "Predict first"  # the title of the question before an explorer
_NOT_TEXT = {"fence", "code_block", "image"}  # Prose would leave these out, and the question might then make no sense


@dataclass(frozen=True)
class Option:
    text: str
    reply: str
    right: bool


@dataclass(frozen=True)
class Question:
    name: str  # plain text, for the instructor's list of questions
    prompt: str
    options: list[Option]
    credit: str  # shown after the reply. Each question has it, because one may be moved to another quiz.


@dataclass(frozen=True)
class Quiz:
    name: str  # of its files
    label: str  # plain text, such as "Chapter 1"
    title: str  # plain text
    description: str
    questions: list[Question]


def read_quizzes(root: Path, prose: Prose) -> Iterator[Quiz]:
    """A quiz for each page that has a question."""
    book = pages(root)
    for page in book:
        try:
            quiz = _read_quiz(page, prose, is_welcome=page == book[0])
        except (BuildError, ValueError) as error:
            raise BuildError(f"{page.path.name}: {error}") from None
        if quiz:
            yield quiz


def _read_quiz(page: Page, prose: Prose, is_welcome: bool) -> Quiz | None:
    asked = list(_find_questions(page))
    if not asked:
        return None
    heading = plain(prose.line(prose.references[page.path.name.lower()]))
    if page.chapter:
        label, place = f"Chapter {page.chapter}", f"chapter {page.chapter}"
    elif is_welcome:
        label, place = "Welcome", "the welcome page"
    else:
        label, place = heading, f"the page “{heading}”"

    questions, predictions = [], 0
    for section, title, body in asked:
        name, introduction = f"{label}, {title}", ""
        if title == _PREDICTION:
            predictions += 1
            name += f" {predictions}: {plain(prose.line(section))}"
            introduction = (
                f"**{title}.** This question is about the explorer in the section “{section}” of {place}. "
                "Read as far as that explorer, and answer before you move its sliders."
            )
        questions.append(_question(name, introduction, body, prose))

    about = f"These questions belong to {place}. The figures, equations and explorers that they name are in the book."
    return Quiz(
        name="welcome" if is_welcome else page.name,
        label=label,
        title=f"{label}: {heading}" if page.chapter else label,
        description=_paragraphs(f"{about}\n\n{' '.join(CREDIT)}", prose),
        questions=questions,
    )


def _find_questions(page: Page) -> Iterator[tuple[str, str, str]]:
    """For each question, the heading above it, its title and its body."""
    markdown = "\n\n".join(cell.source for cell in page.read().cells if cell.cell_type == "markdown")
    section = ""
    for block in blocks(markdown):
        if block.type == "heading":
            section = block.children[0].content
        elif block.type == "fence":
            directive, _, title = block.info.strip().partition(" ")
            if directive == "{question}":
                yield section, title.strip(), block.content


def _question(name: str, introduction: str, body: str, prose: Prose) -> Question:
    prompt, choices = read_question(body)
    options = [Option(_html(prose.line(each.text)), _paragraphs(each.reply, prose), each.right) for each in choices]
    credit = f"<p><small>{html.escape(CREDIT[0], quote=False)}</small></p>"
    return Question(name, _paragraphs(f"{introduction}\n\n{prompt}", prose), options, credit)


def _paragraphs(markdown: str, prose: Prose) -> str:
    if not all(map(_is_text, blocks(markdown))):
        raise ValueError(f"A quiz can hold words and formulas, but no block of code or image; got {markdown!r:.80}.")
    return "".join(f"<p>{_html(paragraph)}</p>" for paragraph in prose.paragraphs(markdown))


def _is_text(block: SyntaxTreeNode) -> bool:
    return not any(node.type in _NOT_TEXT for node in block.walk())


def _html(paragraph: Paragraph) -> str:
    return bind_numbers("".join(_styled(run) for run in paragraph if run.text))


def _styled(run: Run) -> str:
    text = html.escape(run.text, quote=False)
    tags = {"em": run.italic, "strong": run.bold, "sub": run.script == "_", "sup": run.script == "^"}
    for tag, is_wanted in tags.items():
        if is_wanted:
            text = f"<{tag}>{text}</{tag}>"
    return text
