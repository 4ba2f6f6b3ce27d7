"""Decide what goes on each of a chapter's slides, and what goes in its notes. docs/kit.md gives the rules."""

import html
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from string import ascii_uppercase

from markdown_it.tree import SyntaxTreeNode
from nbformat import NotebookNode

from astrobook.kit.figures import Picture, output, read_figure, read_picture
from astrobook.kit.text import Paragraph, Prose, blocks, sentences
from astrobook.publish.directives import split_options
from astrobook.publish.questions import read_question, read_tasks
from astrobook.sources import BuildError

_WORDS_IN_A_LIST = 90  # on one slide
_CUE = re.compile(r"\s*slide(?: \((?P<labels>[^()]+)\))?: (?P<text>.+)", re.DOTALL)
_SOURCE = re.compile(r"After the |Our own drawing")  # opens the sentence of a caption that credits the paper
_EXPLORER = re.compile(r'aria-label="([^"]*)">.*?class="explorer-still" alt="([^"]*)"', re.DOTALL)
_NOT_TAUGHT = ("Exercises", "Further reading")


@dataclass
class Slide:
    """What one slide holds. All the text is Markdown, except the notes."""

    title: str
    label: str = ""  # above the title, such as "Fig. 1.2"
    text: list[str] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    answer: int | None = None  # the right option, on the slide that gives it away
    formulas: list[str] = field(default_factory=list)
    picture: Picture | None = None
    notes: list[Paragraph] = field(default_factory=list)


@dataclass
class Outline:
    title: str
    opening: list[Paragraph]
    slides: list[Slide]


def labelled_equations(markdown: str) -> dict[str, str]:
    return {block.info: block.content for block in blocks(markdown) if block.type == "math_block_label"}


def outline(notebook: NotebookNode, prose: Prose, equations: Mapping[str, str]) -> Outline:
    """The slides of a page that has been run. ``equations`` has the LaTeX of each label in the book."""
    reader = _Reader(prose, equations)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            for block in blocks(cell.source):
                reader.read_block(block)
        else:
            reader.read_code(cell)
    reader.end_section()
    return reader.outline


class _Reader:
    """Walks through a page. The prose that it passes goes into the notes of the nearest slide of the same section."""

    def __init__(self, prose: Prose, equations: Mapping[str, str]) -> None:
        self.prose, self.equations = prose, equations
        self.outline = Outline("", [], [])
        self.heading = ""
        self.first_of_section = 0  # the index that the section's first slide has, or will have
        self.notes = self.outline.opening  # where the next paragraph goes
        self.led_in: list[str] = []  # the section's paragraphs that open with a sentence in bold
        self.last_vote: list[Slide] = []  # a question's slide and its answer's, while they are the last two

    def read_block(self, block: SyntaxTreeNode) -> None:
        if block.type == "heading" and block.tag == "h1":
            self.outline.title = block.children[0].content
        elif block.type == "heading" and block.tag == "h2":
            self.end_section()
            self.heading = block.children[0].content
        elif self.heading in _NOT_TAUGHT:
            return
        elif block.type == "myst_line_comment" and (cue := _CUE.fullmatch(block.content)):
            self._add_cued_slide(cue["text"], re.findall(r"[\w-]+", cue["labels"] or ""))
        elif block.type == "fence":
            self._read_directive(block.info, block.content)
        elif block.type == "bullet_list" and self.heading == "Summary":
            self._add_list("Summary", block)
        else:
            self.notes += self.prose.block(block)
            if block.type == "paragraph" and re.match(r"\*\*[^*]+\.\*\*", block.children[0].content):
                self.led_in.append(block.children[0].content)

    def read_code(self, cell: NotebookNode) -> None:
        cue = cell.metadata.get("slide", "")
        if figure := read_figure(cell, self.prose):
            caption = sentences(figure.details)
            credit = [sentence for sentence in caption if _SOURCE.match(sentence)]
            text = sentences(cue) if cue else [sentence for sentence in caption if sentence not in credit]
            label = " \N{MIDDLE DOT} ".join([figure.number, *credit]).removesuffix(".")
            self._add(Slide(figure.finding, label, text=text, picture=figure.picture))
            self.notes.append(self.prose.line(f"**Caption.** {figure.details}"))
        elif cue:
            formula = output(cell, "text/latex").strip("$").removeprefix(r"\displaystyle")
            self._add(replace(_cued(cue), formulas=[formula]))
        elif "explorer" in cell.metadata.get("tags", []):
            self._add_explorer(cell)

    def end_section(self) -> None:
        """A section that has no slide yet, such as "Where it breaks", gets one that lists its bold lead-ins."""
        if self.heading and len(self.outline.slides) == self.first_of_section and len(self.led_in) > 1:
            points = [" ".join(sentences(text)[:2]) for text in self.led_in]
            if _words(points) > _WORDS_IN_A_LIST:
                points = [sentences(text)[0].strip("*") for text in self.led_in]
            self._add(Slide(self.heading, points=points))
        self.first_of_section = len(self.outline.slides)
        self.notes, self.led_in, self.last_vote = [], [], []

    def _add(self, slide: Slide) -> None:
        """Add a slide whose explanation is the prose that follows, and any before it that has found no slide."""
        if len(self.outline.slides) == self.first_of_section:
            slide.notes += self.notes
        self.outline.slides.append(slide)
        self.notes, self.last_vote = slide.notes, []

    def _add_cued_slide(self, cue: str, labels: list[str]) -> None:
        if unknown := [label for label in labels if label not in self.equations]:
            raise BuildError(f"A slide must name equations by their labels, such as eq-ppr; got {unknown}.")
        slide = replace(_cued(cue), formulas=[self.equations[label] for label in labels])
        if labels:
            numbers = ", ".join(self.prose.references[label].strip("()") for label in labels)
            slide.label = f"{'Equations' if len(labels) > 1 else 'Equation'} {numbers}"
        self._add(slide)

    def _add_explorer(self, cell: NotebookNode) -> None:
        """The explorer as it starts. It comes before its "Predict first", which asks what a slider will do to it."""
        title, alt = map(html.unescape, _EXPLORER.findall(output(cell, "text/html"))[0])
        text = [alt, "The sliders are in the book."]
        slide = Slide(title, "Explorer", text=text, picture=read_picture(cell, alt))
        slide.notes = self.prose.paragraphs("Explain the axes. Move the sliders only after the class has voted.")
        self.outline.slides.insert(len(self.outline.slides) - len(self.last_vote), slide)

    def _read_directive(self, opening: str, source: str) -> None:
        name, _, title = opening.partition(" ")
        options, body = split_options(source)
        if name == "{question}":
            self._add_vote(title, body)
        elif name == "{things-to-try}" and self.last_vote:
            for task in read_tasks(body):
                self.last_vote[1].notes += self.prose.paragraphs(f"**In the explorer:** {task.text}\n\n{task.reply}")
        elif title == "In this chapter":
            goals = next(block for block in blocks(body) if block.type == "bullet_list")
            self._add_list("You will learn to", goals)
        elif name == "{admonition}" and "dropdown" not in options.get("class", ""):
            self.notes += self.prose.paragraphs(f"**{title}**\n\n{body}")

    def _add_vote(self, title: str, body: str) -> None:
        prompt, choices = read_question(body)
        options = [choice.text for choice in choices]
        right = next(place for place, choice in enumerate(choices) if choice.right)
        letter = ascii_uppercase[right]
        vote = Slide(title, "Vote", text=[prompt], options=options)
        vote.notes = self.prose.paragraphs(f"Take a vote before you go on. The answer, {letter}, is on the next slide.")
        reply = choices[right].reply.removeprefix("**Right.** ")
        answer = Slide(f"The answer is {letter}", title, text=[reply], options=options, answer=right)
        for letter, choice in zip(ascii_uppercase, choices, strict=False):
            if not choice.right:
                answer.notes += self.prose.paragraphs(f"**If they chose {letter}:** {choice.reply}")
        self.last_vote = [vote, answer]
        self.outline.slides += self.last_vote
        self.notes = answer.notes

    def _add_list(self, title: str, items: SyntaxTreeNode) -> None:
        """Show each item whole, because half of a finding can mislead. A long list takes several slides."""
        pages: list[list[str]] = [[]]
        for item in items.children:
            point = item.children[0].children[0].content
            if pages[-1] and _words([*pages[-1], point]) > _WORDS_IN_A_LIST:
                pages.append([])
            pages[-1].append(point)
        for number, points in enumerate(pages, 1):
            label = f"{number} of {len(pages)}" if len(pages) > 1 else ""
            self.outline.slides.append(Slide(title, label, points=points))
        if self.heading:
            self.notes = self.outline.slides[-1].notes


def _words(points: list[str]) -> int:
    return len(" ".join(points).split())


def _cued(cue: str) -> Slide:
    """A cue is a title, and then a list of points."""
    title, *points = (" ".join(part.split()) for part in re.split(r"(?m)^ *- ", cue))
    return Slide(title, points=points)
