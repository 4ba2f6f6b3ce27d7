"""The book's colours on a dark page."""

from astrolib.plot import COLORS

# The hues of COLORS, light enough for a dark page. Facilitation and depression still differ in lightness.
DARK_COLORS = {
    "control": "#4BA3E3",
    "decreasing": "#2FC99B",
    "increasing": "#E673B3",
    "facilitation": "#F5B83D",
    "depression": "#8672EE",
    "recovery": "#A5DDFA",
    "threshold": "#F5803D",
    "astrocyte": "#C9A662",
    "ink": "#E6E8EB",
    "muted": "#8F97A1",
}


def css_variables(selector: str) -> str:
    """A variable such as ``--control`` for each role, in both themes."""
    return "".join(
        f"{where}{{{''.join(f'--{role}:{color};' for role, color in colors.items())}}}"
        for where, colors in ((selector, COLORS), (f'html[data-theme="dark"] {selector}', DARK_COLORS))
    )
