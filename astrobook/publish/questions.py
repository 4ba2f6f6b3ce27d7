"""Read the two directives that answer back, ``{question}`` and ``{things-to-try}``. docs/writing.md shows them.

The site and the PDF (``replies.py``) and the notebooks (``notebooks.py``) all start from this reading.
"""

import re

from astrobook.practice.exercise import Item

_OPTION = re.compile(r"^- \[([ x])\] ", re.MULTILINE)
_TASK = re.compile(r"^(\d+)\. ", re.MULTILINE)
_FORMULA = re.compile(r"\$[^$]+\$")


def read_question(body: str) -> tuple[str, list[Item]]:
    """The prompt, and the options. Each reply carries its verdict."""
    prompt, *rest = _OPTION.split(body)
    marks, options = rest[::2], [read_item(text) for text in rest[1::2]]
    if not prompt.strip() or len(marks) < 2 or marks.count("x") != 1:
        raise ValueError(
            "A question needs a prompt, then options that start '- [ ] ', and just one that starts '- [x] '; "
            f"got {len(marks)} options, {marks.count('x')} of them right, after {prompt.strip()!r:.60}."
        )
    for option in options:
        # In a notebook it is the title of a fold, where Markdown is not read.
        if re.search(r"[*_`\[<]", _FORMULA.sub("", option.text)):
            raise ValueError(f"An option must be plain words and formulas; got {option.text!r:.80}.")
    return prompt.strip(), [_judged(option, right=mark == "x") for mark, option in zip(marks, options, strict=True)]


def read_tasks(body: str) -> list[Item]:
    before, *rest = _TASK.split(body)
    if before.strip() or not rest:
        raise ValueError(f"Things to try must be a list that starts '1. '; got {body.strip()!r:.60}.")
    return [read_item(text) for text in rest[1::2]]


def _judged(option: Item, right: bool) -> Item:
    """A wrong option's verdict comes last, so that the reader first hears why the option is tempting."""
    reply = f"**Right.** {option.reply}" if right else f"{option.reply} *(Not the answer.)*"
    return Item(option.text, reply, right)


def read_item(source: str) -> Item:
    text, *reply = re.split(r"^ *> ?", source, flags=re.MULTILINE)
    if not (text.strip() and "".join(reply).strip()):
        raise ValueError(f"Each option or task needs words, then a reply in lines that start '>'; got {source!r:.80}.")
    return Item(" ".join(text.split()), "".join(reply).strip())
