"""Compare people's names, as platforms, files and spreadsheets spell them."""

import unicodedata

_SHORTEST_TELLING_WORD = 3


def words_in(text: str) -> list[str]:
    """The runs of letters and digits. Combining marks count as letters, as they are the vowels of many scripts."""
    return "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in text).split()


def name_words(name: str) -> tuple[str, ...]:
    """A name's words, whatever their order, case and accents."""
    return tuple(sorted(words_in(_without_accents(name))))


def names_agree(one: str, other: str, words_needed: int = 1) -> bool:
    """Whether two names could be one person's. This confirms an id, and is too lenient to stand in for one."""
    if _share_words(_without_accents(one), _without_accents(other), words_needed):
        return True
    # A spreadsheet may have garbled whatever is not ASCII, or put "?" for it.
    one_left, other_left = _ascii_only(one), _ascii_only(other)
    if "?" in one + other and not (words_in(one_left) and words_in(other_left)):
        return True
    return _share_words(one_left, other_left, words_needed)


def _share_words(one: str, other: str, words_needed: int) -> bool:
    fewer, more = sorted((words_in(one), words_in(other)), key=len)
    if not fewer:
        return False
    if len(fewer) > 1:
        return len(set(fewer) & set(more)) >= words_needed
    # Canvas runs a name's words together. A short word may turn up in such a run by chance.
    inside = [word for word in more if word in fewer[0]]
    long_enough = [word for word in inside if len(word) >= _SHORTEST_TELLING_WORD]
    return fewer == more or len(inside) >= 2 or len(long_enough) >= words_needed


def _without_accents(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


def _ascii_only(name: str) -> str:
    letters = unicodedata.normalize("NFC", name.lower())
    return "".join(letter for letter in letters if letter.isascii() and letter != "?")
