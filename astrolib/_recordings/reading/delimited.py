"""Find what separates the columns of a text file, and split its lines into cells."""

import csv
import re
from collections.abc import Sequence

from astrolib._recordings.reading.cells import SPREADSHEET_ERROR, is_number, proves_mark
from astrolib._recordings.reading.limits import MAX_CELLS, TOP_ROWS, refuse_over

_NO_SEPARATOR = "\x1f"  # Splitting at a character that files do not contain leaves a single column.
# In order of preference. Commas and spaces come late, because they also occur inside numbers and names.
_SEPARATORS = ["\t", ";", "|", ",", " ", _NO_SEPARATOR]
# A separator is accepted with this share of the best one's votes. It need not win, since a comma also gets votes
# from decimal commas.
_ENOUGH_VOTES = 1 / 2
# Comments and blank lines do not count among the top rows, so more lines than rows are searched.
_TOP_LINES = 10 * TOP_ROWS
# Only the start of a line or a cell is examined, which keeps the vote quick however long they are.
_LINE_START = 10_000  # characters
_CELL_START = 60  # characters

# The start of a comment: "# ", "##", "%" or "//".
_COMMENT = re.compile(r"(#+|%|//) *")
# A cell such as "#1" is a sweep's label if all the data begin like that. Otherwise its row has been commented out.
HASH_LABEL = re.compile(r"#\d")
# The first line of an Axon Text File: "ATF", a tab, and a version such as "1.0".
_ATF_SIGNATURE = re.compile(r"ATF\t[\d.]+\s*")
# A first line that tells Excel the separator: "sep=;".
_STATED_SEPARATOR = re.compile(r'"?sep=."?')
# Several numbers in one cell, as the wrong separator leaves them: "5;12" or "0.1 0.2".
_RUN_TOGETHER = re.compile(r"[-\d.,]+[ ;|]+[-\d.,; |]*\d")
_SPACES = re.compile(r"[ \t]+")
# One cell of a line whose cells are separated by spaces.
_SPACED_CELL = re.compile(
    r"""
      "[^"]*"                       # quoted text, which may contain spaces
    | (?:[#%][ ]+)?                 # or the mark of a comment, if there is one,
      [^ \t]+                       # then a word or a number,
      (?:[ ][(\[][^ ]*[)\]])?       # then a unit in brackets, if there is one, as in "time (ms)"
    """,
    re.VERBOSE,
)


def split_text(text: str, decimal: str | None, one_column: bool) -> tuple[dict[int, Sequence[str]], str]:
    """The cells of each row by line number, and the separator. ``one_column`` is explained at ``read_sheet``."""
    lines = text.split("\n")
    # A quotation mark in a comment must not open a quoted cell.
    for k, line in enumerate(lines):
        if '"' in line and is_comment(line.lstrip()):
            lines[k] = line.replace('"', "")
    if _ATF_SIGNATURE.fullmatch(lines[0]):
        lines[:2] = ["", ""]  # These lines hold the file's version and size, which would pass for data.
        separator = "\t"
    else:
        separator = _find_separator(lines, decimal, one_column)
    refuse_over(_count_separators(text, separator), MAX_CELLS)
    return _split_lines(lines, separator), separator


def is_comment(cell: str) -> bool:
    """Whether the cell starts a comment. A spreadsheet's "#N/A" does not."""
    return bool(_COMMENT.match(cell)) and not SPREADSHEET_ERROR.match(cell)


def uncomment(cell: str) -> str:
    """The cell without the mark that starts its comment."""
    return _COMMENT.sub("", cell, count=1)


def _find_separator(lines: list[str], decimal: str | None, one_column: bool) -> str:
    """The separator of the columns, or ``_NO_SEPARATOR`` if there is only one column.

    Each line votes for the separators that split it into numbers. ``csv.Sniffer`` is not used, because it only counts
    characters, so that title rows and decimal commas mislead it.
    """
    if _STATED_SEPARATOR.fullmatch(lines[0]):
        return lines[0].strip('"')[-1]

    written = [line for line in lines[:_TOP_LINES] if line.strip() and not is_comment(line.lstrip())]
    top = written[:TOP_ROWS]
    votes = {separator: _count_votes(top, separator) for separator in _SEPARATORS}
    most_votes = max(votes.values())
    if most_votes == 0:
        # The data may all begin with labels such as "#1", and have been passed over as comments.
        labelled = [line.removeprefix("#") for line in lines[:TOP_ROWS] if HASH_LABEL.match(line)]
        if labelled:
            return _find_separator(labelled, decimal, one_column=False)

    separator = next(candidate for candidate in _SEPARATORS if votes[candidate] >= _ENOUGH_VOTES * most_votes)
    if separator == "," and one_column and _commas_are_inside_numbers(lines, top, decimal):
        return _NO_SEPARATOR
    return separator


def _count_votes(lines: list[str], separator: str) -> int:
    return sum(_yields_numbers(line[:_LINE_START], separator) for line in lines)


def _yields_numbers(line: str, separator: str) -> bool:
    """Whether the separator splits the line cleanly, into cells of which at least one is a number."""
    if separator == " ":
        cells = _split_at_spaces(line)
    else:
        cells = [cell.strip(' \t"') for cell in line.split(separator)]
    if len(cells) < 2 and separator != _NO_SEPARATOR:
        return False
    run_together = any(_RUN_TOGETHER.fullmatch(cell[:_CELL_START]) for cell in cells)
    return any(map(is_number, cells)) and not run_together


def _commas_are_inside_numbers(lines: list[str], top: list[str], decimal: str | None) -> bool:
    """Whether a line such as "12,5" is one number and not two. Only a header, or the user, can tell."""
    text_lines = [line for line in top if not is_number(line.strip())]
    if any("," in line or '"' in line for line in text_lines):
        return False
    if decimal == ",":
        return True

    # A header without a comma names one column, unless the user's decimal="." rules out a number such as "12,5".
    may_separate_thousands = not proves_mark(map(str.strip, top), ",")
    if text_lines and (decimal is None or may_separate_thousands):
        return True

    has_commented_header = any(line.startswith("#") and "," in line for line in lines[:TOP_ROWS])
    if decimal is None and not has_commented_header:
        raise ValueError(f"{top[0]!r:.40} could be one number or two. Say decimal=',' for one, or decimal='.' for two.")
    return False


def _count_separators(text: str, separator: str) -> int:
    """An estimate of the number of cells, which is cheap to make before the text is split."""
    if separator != " ":
        return text.count(separator)
    _, runs_of_spaces = _SPACES.subn("", text, count=MAX_CELLS + 1)
    return runs_of_spaces


def _split_lines(lines: list[str], separator: str) -> dict[int, Sequence[str]]:
    """The cells of each row by line number. Blank lines are left out, but rows of empty cells are kept.

    The rows are tuples, because Python's garbage collector would take seconds to search a million lists over and over.
    """
    if separator == " ":
        rows = {number: tuple(_split_at_spaces(line)) for number, line in enumerate(lines, 1)}
    else:
        rows = _split_as_csv(lines, separator)
    return {number: row for number, row in rows.items() if any(row) or lines[number - 1].strip(" ")}


def _split_at_spaces(line: str) -> list[str]:
    """Split at spaces, but keep quoted text together, and keep a name together with its unit in brackets."""
    return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]


def _split_as_csv(lines: list[str], separator: str) -> dict[int, tuple[str, ...]]:
    ended_lines = (line.rstrip(" ") + "\n" for line in lines)
    reader = csv.reader(ended_lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows = {}
    try:
        for row in reader:
            rows[reader.line_num] = tuple(map(str.strip, row))
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num} cannot be split ({error}). Is a quotation mark astray?") from None
    return rows
