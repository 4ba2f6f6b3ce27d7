"""Write a quiz in GIFT, a text format that Moodle imports into a question bank."""

import re

from astrobook.kit.quiz_reading import Question, Quiz

_CATEGORY = "A tale of two stories"  # holds a category for each quiz


def gift_file(quiz: Quiz) -> bytes:
    # Moodle reads no escapes in a category, except that a doubled slash is part of a name.
    category = f"$CATEGORY: {_CATEGORY}/{quiz.title.replace('/', '//')}"
    # An entry with no options is a "description". A comment would not do for the credit, since Moodle drops comments.
    description = _opening(f"{quiz.label}, About these questions", quiz.description)
    entries = [category, description, *map(_entry, quiz.questions)]
    return ("\n\n".join(entries) + "\n").encode()


def _entry(question: Question) -> str:
    lines = [_opening(question.name, question.prompt) + "{"]
    for option in question.options:
        mark = "=" if option.right else "~"
        # Without the [html], an option that began with %50% would be worth half the marks.
        lines.append(f"{mark}[html]{_escape(option.text)}")
        lines.append(f"#{_escape(option.reply)}")
    lines.append(f"####{_escape(question.credit)}")  # the feedback that follows any option
    lines.append("}")
    return "\n".join(lines)


def _opening(name: str, text: str) -> str:
    return f"::{_escape(name)}::[html]{_escape(text)}"


def _escape(text: str) -> str:
    return re.sub(r"[\\~=#{}:]", r"\\\g<0>", text).replace("\n", r"\n")
