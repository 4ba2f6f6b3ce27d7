"""Questions and things to try, in Sphinx. The site hides each reply; print moves it to the chapter's end."""

import hashlib

from docutils import nodes
from docutils.statemachine import StringList
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.texescape import escape

from astrobook.publish import questions


class Replying(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        try:
            box = self._box("\n".join(self.content))
        except ValueError as error:
            raise self.error(str(error)) from None
        box["key"] = f"{self.env.docname.rpartition('/')[2]}-asks-{self.env.new_serialno('asks')}"
        # The reader's choice is remembered under this, so it is forgotten if the question changes.
        words = " ".join(self.content).split()
        box["digest"] = hashlib.sha256(" ".join(words).encode()).hexdigest()[:12]
        return [box]

    def _box(self, body: str) -> nodes.Element:
        raise NotImplementedError

    def _parse(self, markdown: str) -> list[nodes.Node]:
        holder = nodes.Element()
        self.state.nested_parse(StringList(markdown.splitlines()), self.content_offset, holder)
        return holder.children

    def _list(self, items: list[questions.Item], enumtype: str) -> nodes.enumerated_list:
        prefix, suffix = ("", ".") if enumtype == "arabic" else ("(", ")")
        listed = nodes.enumerated_list(enumtype=enumtype, prefix=prefix, suffix=suffix)
        for item in items:
            reply = nodes.container("", *self._parse(item.reply), classes=["reply"], is_div=True)
            listed += nodes.list_item("", *self._parse(item.text), reply, classes=["right"] * item.right)
        return listed


class Question(Replying):
    required_arguments, final_argument_whitespace = 1, True

    def _box(self, body: str) -> nodes.Element:
        prompt, options = questions.read_question(body)
        title = nodes.title("", self.arguments[0])
        parts = title, *self._parse(prompt), self._list(options, "loweralpha")
        return nodes.admonition("", *parts, classes=["tip", "question"])


class ThingsToTry(Replying):
    def _box(self, body: str) -> nodes.Element:
        title = nodes.paragraph("", "", nodes.strong("", "Things to try"))
        return nodes.compound("", title, self._list(questions.read_tasks(body), "arabic"), classes=["things-to-try"])


def arrange(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    boxes = [node for node in doctree.findall(nodes.Element) if {"question", "things-to-try"} & set(node["classes"])]
    if app.builder.format == "latex":
        _move_to_the_end(boxes)
    elif app.builder.format == "html":
        for box in boxes:
            if isinstance(box, nodes.admonition):
                make_form(box, prompt=box[1])
            else:
                _make_folds(box)


def make_form(box: nodes.Element, prompt: nodes.Element) -> None:
    """Radio buttons. book.css shows the chosen one's reply, and replies.js makes the reader commit first."""
    options, key = box[-1], box["key"]
    prompt["ids"].append(key)
    for option in options:
        make_label(option[0], f'<input type="radio" name="{key}">')
    form = f'<form role="radiogroup" aria-labelledby="{key}" autocomplete="off" data-digest="{box["digest"]}">'
    box.insert(len(box) - 1, html(form))
    box.append(html("</form>"))


def make_label(paragraph: nodes.Element, control: str) -> None:
    """Put the HTML of ``control`` before the paragraph's text, and make that text its label."""
    paragraph.insert(0, html(f"<label>{control}<span>"))
    paragraph.append(html("</span></label>"))


def _make_folds(box: nodes.Element) -> None:
    for task in box[-1]:
        task.insert(len(task) - 1, html('<details class="answer"><summary>Answer</summary>'))
        task.append(html("</details>"))


def _move_to_the_end(boxes: list[nodes.Element]) -> None:
    sections: dict[int, nodes.section] = {}
    for box in boxes:
        chapter = _chapter(box)
        if id(chapter) not in sections:
            sections[id(chapter)] = nodes.section("", nodes.title("", "Answers"))
            chapter += sections[id(chapter)]
        key, items = box["key"], box[-1]
        replies = nodes.enumerated_list(**{name: items[name] for name in ("enumtype", "prefix", "suffix")})
        replies += [nodes.list_item("", *item.pop().children) for item in items]
        sections[id(chapter)] += [latex(rf"\repliesto{{{key}}}{{{escape(box[0].astext())}}}"), replies]
        box.insert(1, latex(rf"\asked{{{key}}}"))
        box += latex(rf"\repliesat{{{key}}}")


def _chapter(node: nodes.Element) -> nodes.Element:
    """The outermost section of the page that holds ``node``."""
    while not isinstance(node.parent, addnodes.start_of_file | nodes.document):
        node = node.parent
    return node


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def latex(text: str) -> nodes.raw:
    return nodes.raw("", text, format="latex")
