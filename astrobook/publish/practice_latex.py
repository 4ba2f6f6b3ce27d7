"""Exercises in print. Hints go to the chapter's end, and the answers to the end of each solution."""

from string import ascii_lowercase

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node

from astrobook.practice.exercise import CHOICE, NUMBER, Part
from astrobook.publish import exercises, practice
from astrobook.publish.practice import Box
from astrobook.publish.replies import latex

# Each kind of hint has a list of its own, so that reading the first does not show the second.
_HINT_TITLES = ("First hints: the idea", "Second hints: the first step")


def arrange(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "latex":
        return
    solutions = {node["target_label"]: node for node in doctree.findall(solution_node)}
    for file in doctree.findall(addnodes.start_of_file):
        boxes = practice.boxes(app, file)
        for box in boxes:
            _move_answers(box, solutions[box.exercise.label])
            _add_starter(box)
        if hinted := [box for box in boxes if box.find("hints")]:
            file.next_node(nodes.section).append(_gather_hints(hinted))


def _move_answers(box: Box, solution: nodes.Element) -> None:
    """Number the parts, and put their answers and the checklist after the solution's text."""
    parts = list(box.parts())
    asked, answers = nodes.enumerated_list(enumtype="arabic"), nodes.enumerated_list(enumtype="arabic")
    first = parts[0][1]
    first.parent.insert(first.parent.index(first), asked)
    for part, node in parts:
        node.parent.remove(node)
        prompt, *rest = node.children
        answers += nodes.list_item("", *_answer(box, part, rest))
        if part.kind == NUMBER:
            prompt[-1] += [nodes.Text(" "), nodes.emphasis("", f"(A number, {exercises.precision(part)}.)")]
        asked += nodes.list_item("", *prompt.children, *(rest if part.kind == CHOICE else []))

    ending = [_led("Check your answers."), answers]
    for checklist in box.find("checklist"):
        checklist.parent.remove(checklist)
        ending += [_led("Tick what your answer contains."), *checklist.children]
    solution += ending


def _answer(box: Box, part: Part, replies: list[nodes.Element]) -> list[nodes.Node]:
    """The right answer, and the replies to the wrong ones. A choice's replies are taken out of its options."""
    if part.kind == CHOICE:
        lettered = zip(ascii_lowercase, replies[0].children, strict=False)
        return [each for letter, option in lettered for each in _led_by(f"({letter})", option.pop())]
    if part.kind != NUMBER:
        return [nodes.paragraph("", "", nodes.Text("See "), nodes.literal("", part.name), nodes.Text(" above."))]
    unit = part.unit if part.unit in ("", "/s") else f" {part.unit}"
    right, *wrong = (_printed(entry["values"][0]) + unit for entry in box.key[part.name])
    known = zip(wrong, replies, strict=False)  # the key goes on to the slips that any number invites
    return [_led(f"{right}."), *(each for value, reply in known for each in _led_by(f"If you got {value}:", reply))]


def _printed(value: float) -> str:
    """Three significant figures, or every digit of a number that would otherwise need an exponent."""
    rounded = round(value, 9) + 0.0  # or a zero might be printed as −3e-17
    digits = f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:.3g}"
    return digits.replace("-", "−")


def _add_starter(box: Box) -> None:
    """After the box, because code inside one cannot break between pages."""
    if box.exercise.starter:
        title = _led(f"Starter code for exercise {box.number}.")
        after = box.node.parent.index(box.node) + 1
        box.node.parent[after:after] = [title, practice.starter_code(box.exercise)]


def _gather_hints(boxes: list[Box]) -> nodes.section:
    label = f"hints-{boxes[0].exercise.label}"
    section = nodes.section("", nodes.title("", "Hints"), latex(rf"\phantomsection\label{{{label}}}"))
    pairs = [box.find("hints")[0] for box in boxes]
    for place, title in enumerate(_HINT_TITLES):
        section += nodes.rubric("", title)
        for box, pair in zip(boxes, pairs, strict=True):
            section += _led_by(f"Exercise {box.number}.", pair[place], bold=True)
    for pair in pairs:
        pair.parent.replace(pair, latex(rf"\hintsat{{{label}}}"))
    return section


def _led(words: str) -> nodes.paragraph:
    return nodes.paragraph("", "", nodes.strong("", words))


def _led_by(words: str, text: nodes.Element, bold: bool = False) -> list[nodes.Node]:
    """The paragraphs of ``text``, the first of which now begins with ``words``."""
    text[0][:0] = [nodes.strong("", words) if bold else nodes.Text(words), nodes.Text(" ")]
    return list(text.children)
