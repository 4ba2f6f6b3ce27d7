"""The unit that a column's heading gives for a signal."""

import re
import unicodedata

from astrolib._recordings.prefixes import base_unit, standard_unit
from astrolib._recordings.reading import names

# The ending that a repeated name was given to make it unique: the " column 3" of "Trace #1 column 3".
POSITION_ENDING = re.compile(r"(?<=.) column \d+$")

# Brackets also hold remarks, as in "Sweep 1 (control)", so a unit must be one that converts, or one of these.
_OTHER_UNITS = {"pA/pF", "%", "°C", "mmHg", "a.u.", "dF/F", "ΔF/F"}
# "(pA)" or "[in mV]"
_BRACKETED = re.compile(r"[(\[{] ?(?:in )?([^()\[\]{}]+?) ?[)\]}]")
# The last word: "I_pA", "Vm / mV" or "Sweep 1 pA". A single letter is more often a label, as in "Cell A".
_LAST_WORD = re.compile(r"(?<=[ _/,.])([^\W\d_]{2,})\.?$")
# A number that stands by itself at the end, which the last word turns into a setting, as in "step 50 pA".
_LAST_NUMBER = re.compile(r"(?<![^\W_])\d+[ _]$")
_NUMBERED_TRAIN_AT_END = re.compile(names.NUMBERED_TRAIN.pattern + "$")


def split_heading(heading: str) -> tuple[str, str | None]:
    """The heading without its unit, and that unit, which is None if the heading gives none."""
    heading = unicodedata.normalize("NFKC", POSITION_ENDING.sub("", heading))
    candidates = list(_BRACKETED.finditer(heading))
    last_word = _LAST_WORD.search(heading)
    if last_word and not _ends_in_setting(heading[: last_word.start()]):
        candidates.append(last_word)
    for candidate in reversed(candidates):
        unit = standard_unit(candidate[1])
        if base_unit(unit) or unit in _OTHER_UNITS:
            return heading[: candidate.start()] + heading[candidate.end() :], unit
    return heading, None


def _ends_in_setting(text: str) -> bool:
    return bool(_LAST_NUMBER.search(text)) and not names.matches(text, _NUMBERED_TRAIN_AT_END)
