"""Let Python 3.11 run a cell with an f-string that needs 3.12, such as ``f"{mine["U0"]}"``. Colab has 3.12."""

import ast
import re

_COMMENT_OR_STRING = re.compile(r"""#.*|(?:\b(?P<prefix>[a-zA-Z]{1,2}))?(?P<quote>'''|\"\"\"|'|")""")
_F_PREFIXES = ("f", "fr", "rf")


def backport(cell: str) -> tuple[str, list[str]]:
    """The cell in a form that 3.11 reads, and the f-strings that have no such form and were left as plain text."""
    if _parses(cell):
        return cell, []
    parts, left_as_text, position = [], [], 0
    while opening := _COMMENT_OR_STRING.search(cell, position):
        end = _end_of_string(cell, opening) if opening["quote"] else opening.end()
        if end is None:
            break
        text = cell[opening.start() : end]
        if _is_f_string(opening) and not _parses(text):
            body = cell[opening.end() : end - len(opening["quote"])]
            # Between triple quotes, 3.11 allows single quotes and line breaks in the braces.
            forms = [f"{opening['prefix']}{quote}{body}{quote}" for quote in ('"""', "'''")]
            if not any(map(_parses, forms)):
                left_as_text.append(text)
            text = next(filter(_parses, forms), repr(body))
        parts += [cell[position : opening.start()], text]
        position = end
    return "".join(parts) + cell[position:], left_as_text


def _is_f_string(opening: re.Match[str]) -> bool:
    return (opening["prefix"] or "").lower() in _F_PREFIXES


def _end_of_string(cell: str, opening: re.Match[str]) -> int | None:
    """Where Python 3.12 would end the string, if it ends."""
    position, open_braces = opening.end(), 0
    while position < len(cell):
        pair = cell[position : position + 2]
        if not open_braces and cell.startswith(opening["quote"], position):
            return position + len(opening["quote"])
        if open_braces and (inner := _COMMENT_OR_STRING.match(cell, position)) and inner["quote"]:
            if (end := _end_of_string(cell, inner)) is None:
                return None
            position = end
        elif (pair[0] == "\\" and pair != "\\{") or (pair == "{{" and not open_braces):
            position += 2
        else:
            if pair[0] == "{" and _is_f_string(opening):
                open_braces += 1
            elif pair[0] == "}" and open_braces:
                open_braces -= 1
            position += 1
    return None


def _parses(code: str) -> bool:
    try:
        ast.parse(code)
    except (SyntaxError, ValueError):  # ValueError is for a null byte
        return False
    return True
