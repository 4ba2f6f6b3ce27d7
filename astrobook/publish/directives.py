"""Find MyST's directives in Markdown, without Sphinx."""

import re
from collections.abc import Iterator

import yaml
from markdown_it import MarkdownIt

_PARSER = MarkdownIt()


def directives(markdown: str) -> Iterator[tuple[str, str, str]]:
    """The name, the argument and the content of each directive, other than those inside another."""
    for token in _PARSER.parse(markdown):
        if token.type == "fence" and (found := re.fullmatch(r"\s*\{([\w:-]+)\}\s*(.*)", token.info)):
            yield found[1], found[2].strip(), token.content


def split_options(body: str) -> tuple[dict, str]:
    """Separate a directive's options, in either of MyST's two forms, from its content."""
    if block := re.match(r"---\n(.*?)^---\n", body, re.DOTALL | re.MULTILINE):
        return yaml.safe_load(block[1]), body[block.end() :]
    options = {}
    while line := re.match(r":([\w-]+):(.*)\n", body):
        options[line[1]], body = line[2].strip(), body[line.end() :]
    return options, body
