"""The declaration that ties a model to its controls and panels, and picks how to show them."""

import base64
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from astrobook.explore._controls import Choice, Settings, Slider, check_list
from astrobook.explore._declaration import Declaration
from astrobook.explore._figure import Picture
from astrobook.explore._labels import as_plain, check_text
from astrobook.explore._page import page
from astrobook.explore._panels import Panel
from astrolib._optional import needs


class Explorer:
    """A figure with sliders. Make it the last line of a cell to show it.

    In a notebook the sliders call ``model`` itself. In the book's build, where the environment has
    ``ASTROLIB_BUILD=1``, ``model`` is translated to JavaScript, so it must keep to plain Python and flat arrays.

    Args:
        model: A function that takes one argument for each control, and returns a dict with an entry for each mark. The
            optional entry ``"note"`` is a sentence to show under the panels.
        title: The heading above the figure.
        alt: What the figure shows, for a reader who cannot see it.
        controls: A list with a `Slider` or a `Choice` for each argument of the model that the reader can change.
        panels: A list with a `Panel` for each plot.
        presets: Buttons that set controls, as in ``{"depressing": {"U0": 0.5}}``. A button leaves the controls that it
            does not name as they are.
    """

    def __init__(
        self,
        model: Callable[..., Mapping[str, Any]],
        *,
        title: str,
        alt: str,
        controls: Sequence[Slider | Choice],
        panels: Sequence[Panel],
        presets: Mapping[str, Settings] | None = None,
    ) -> None:
        check_text("title", title)
        check_text("alt", alt)
        drawn = check_list("panels", panels, (Panel,))
        named = _match(model, check_list("controls", controls, (Slider, Choice)))
        buttons = _check_presets({} if presets is None else presets, named)
        stops = {
            name: control._stops(preset[name] for preset in buttons.values() if name in preset)
            for name, control in named.items()
        }
        self._declared = Declaration(model, title, alt, named, drawn, buttons, stops)
        self._declared.run(self._declared.defaults)
        # Made now, because IPython only reports an error that arises during display, and the build would go on.
        self._bundle = self._publish() if os.environ.get("ASTROLIB_BUILD") == "1" else None

    def __repr__(self) -> str:
        return f"<Explorer: {as_plain(self._declared.title)}>"

    def _publish(self) -> dict[str, str]:
        """The live page for the HTML book, and the image for the PDF."""
        declared = self._declared
        result = declared.run(declared.defaults)
        values = ", ".join(
            f"{c.label} = {declared.stops[name][c.value]}".replace(" ", "\N{NO-BREAK SPACE}")
            for name, c in declared.controls.items()
        )
        png = Picture(declared.panels).draw(result, declared.title, f"{result['note']} Shown for {values}.".strip())
        image = base64.b64encode(png).decode()
        return {"text/html": page(declared, image), "image/png": image, "text/plain": repr(self)}

    def _ipython_display_(self) -> None:
        from IPython.display import display

        if self._bundle is not None:
            display(self._bundle, raw=True)
        else:
            with needs("ipywidgets", "An explorer in a notebook"):
                from astrobook.explore._widgets import widget

            display(widget(self._declared))


def _match(model: Any, controls: Sequence[Slider | Choice]) -> dict[str, Slider | Choice]:
    """The controls by name, once it is clear that the model takes just these."""
    if not callable(model):
        raise TypeError(f"model must be a function; got {model!r:.80}.")
    names, signature = [control.name for control in controls], inspect.signature(model)
    if len(set(names)) < len(names):
        raise ValueError(f"controls must have different names; got {names}.")
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError:
        raise ValueError(f"controls must match the model's arguments, {signature}; got {names}.") from None
    return dict(zip(names, controls, strict=True))


def _check_presets(presets: Any, controls: dict[str, Slider | Choice]) -> dict[str, Settings]:
    if not (isinstance(presets, Mapping) and all(isinstance(p, Mapping) for p in presets.values())):
        raise TypeError(f"presets must be like {{'depressing': {{'U0': 0.5}}}}; got {presets!r:.80}.")
    for title, preset in presets.items():
        check_text("a preset's name", title)
        if not preset or not set(preset) <= set(controls):
            raise ValueError(f"preset {title!r} must set some of {list(controls)}; got {list(preset)}.")
    return {
        title: {name: controls[name]._accept(f"{name} in preset {title!r}", x) for name, x in preset.items()}
        for title, preset in presets.items()
    }
