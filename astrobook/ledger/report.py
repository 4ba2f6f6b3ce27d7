"""Run the checks, and write their entries as Markdown."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping

from astrobook.ledger import estimates, figures, main_text, supplementary_figures, supplementary_text
from astrobook.ledger.entry import Entry, Verdict, listed

SECTIONS = {
    "Figures 1 to 10": figures.CHECKS,
    "Figures S1 to S11": supplementary_figures.CHECKS,
    "Main text": main_text.CHECKS,
    "Supplementary captions": supplementary_figures.CAPTION_CHECKS,
    "Supplementary text": supplementary_text.CHECKS,
    "Parameter estimates": estimates.CHECKS,
}
# The page that holds each label.
LABELS = {
    "fig-paper-1": "index",
    "fig-paper-2a": "01-synapse",
    "fig-paper-2bc": "02-mean-field",
    **{f"fig-paper-{n}": "03-astrocyte" for n in ("3", "4", "5ab")},
    **{f"fig-paper-{n}": "04-paired-pulses" for n in ("5cd", "6", "7")},
    **{f"fig-paper-{n}": "05-calcium-frequency" for n in ("8", "9", "10")},
    **{f"fig-paper-{n}": "06-trusting-the-mean-field" for n in ("s7", "s8")},
    **{f"deeper-s{n}": "supplement" for n in (1, 2, 3, 4, 5, 6, 9, 10, 11)},
}
_MARKS = {
    Verdict.REPRODUCED: "●\u00a0Yes",
    Verdict.CONDITIONAL: "◐\u00a0Yes,\u00a0if",
    Verdict.UNJUDGED: "?\u00a0Unknown",
    Verdict.NOT_REPRODUCED: "○\u00a0No",
}
_SYMBOLS = {
    **{name: name for name in "U_A G_A x_A O_G K_u v_u G_v n_v c_u c_x f_C".split()},
    **{
        f"{letter}_{word}": rf"{letter}_\mathrm{{{word}}}"
        for letter, word in (("f", "in"), ("f", "lim"), ("RR", "lim"))
    },
    **{f"{letter}_thr": rf"{letter}_\mathrm{{thr}}" for letter in "UCf"},
    **{f"Ω_{letter}": rf"\Omega_{letter}" for letter in "dfAcG"},
    **{f"{letter}0": f"{letter}_0" for letter in "UCm"},
    "U0*": "U_0^*",
    "U_A²": "U_A^2",
    "ρ_A": r"\rho_A",
    "U0∞": r"U_{0\infty}",
    "RR∞": r"RR_\infty",
    "Γ∞": r"\Gamma_\infty",
    "RR": "RR",
    "ΔRR": r"\Delta RR",
    "Δu": r"\Delta u",
    "Δx": r"\Delta x",
    "u": "u",
    "x": "x",
    "IP3": r"\mathrm{IP}_3",
    "ϑ": r"\vartheta",
    "≪": r"\ll",
    "≫": r"\gg",
}
_SYMBOL = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})(?!\w)")


def run_checks() -> dict[str, list[Entry]]:
    """Every entry, by section."""
    return {name: [check() for check in checks] for name, checks in SECTIONS.items()}


def typeset(text: str) -> str:
    """Turn plainly named symbols into formulas, and keep a value on one line with its error and its unit."""
    text = re.sub(r"(?<=\s)-(?=\d)|^-(?=\d)", "−", text).replace(" ± ", "\u00a0±\u00a0")
    text = re.sub(r"(?<=\d) (?=(?:Hz|m?s|[nµm]M)\b)", "\u00a0", text)
    return _SYMBOL.sub(lambda match: f"${_SYMBOLS[match[0]]}$", text)


def link(see: str, text: str = "") -> str:
    """A link that Sphinx resolves during the build, and that otherwise leads to the notebook next door."""
    page = LABELS.get(see, see)
    name = f"chapter {int(page[:2])}" if page[:2].isdigit() else page.replace("index", "welcome")
    if os.environ.get("ASTROLIB_BUILD") == "1":
        return f"[{text or name}]({f'#{see}' if see in LABELS else f'{page}.md'})"
    return f"[{text or name}]({page}.ipynb)"


def rows(entries: Iterable[Entry]) -> str:
    """A table with a line for each entry, whose evidence is folded. On paper it is printed in full."""
    table = ["| Reproduced? | Claim | See |", "|:--|:--|:--|"]
    for e in entries:
        fields = {"The paper": e.says, "We get": e.found, "We assumed": e.assumed, "Criterion": e.criterion}
        if e.verdict is Verdict.CONDITIONAL:
            fields["Condition"] = e.condition
        if e.verdict is Verdict.UNJUDGED:
            fields["We lack"] = e.lacking
        evidence = " <br>".join(f"*{name}:* {typeset(text)}" for name, text in fields.items() if text)
        claim = f"<details><summary>**{typeset(e.title)}** ({e.source}). </summary>{evidence}</details>"
        table.append(f"| {_MARKS[e.verdict]} | {claim} | {link(e.see)} |")
    return "\n".join(table)


def summary(ledger: Mapping[str, list[Entry]]) -> str:
    """The number of each verdict by section, and the figures by verdict."""
    everything = [entry for entries in ledger.values() for entry in entries]
    drawn = [entry for entry in everything if entry.source.startswith("Figure ")]
    heads = " | ".join(mark.replace("\u00a0", " ", 1) for mark in _MARKS.values())  # or a phone would hide the last
    table = [f"| Part of the paper | {heads} |", "|:--" + "|--:" * len(_MARKS) + "|"]
    for name, entries in {**ledger, f"**All {len(everything)} rows**": everything}.items():
        counts = Counter(entry.verdict for entry in entries)
        table.append(f"| {name} | {' | '.join(str(counts[verdict]) for verdict in _MARKS)} |")
    lists = []
    for verdict in Verdict:
        links = [link(e.see, e.source.removeprefix("Figure ")) for e in drawn if e.verdict is verdict]
        lists.append(f"- **{verdict.value}:** {f'Figures {listed(links)}' if links else 'none'}.")
    return "\n".join([*table, "", *lists])
