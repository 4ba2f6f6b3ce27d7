"""Time Python in the page: the first result on a page, the bytes that it takes, and each exercise's solution."""

import sys
import time
from pathlib import Path

from browsing import chromium

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from python_in_page import Workspace, code_exercises, served  # noqa: E402

SITE = Path(__file__).parents[1] / "_build" / "html"


def timed(workspace: Workspace, code: str, button: str) -> float:
    workspace.write(code)
    start = time.perf_counter()
    printed = workspace.run(button=button)
    seconds = time.perf_counter() - start
    if workspace.output.locator(".wrong").count():
        raise SystemExit(printed)
    return seconds


def main() -> None:
    files = [file for file in (SITE / "_static" / "python").iterdir() if file.is_file()]
    megabytes = {file.stem: file.stat().st_size / 1e6 for file in files if file.stem != "pyodide"}
    total = sum(file.stat().st_size for file in files) / 1e6
    print(f"{total:.1f} MB in all, of which sympy and mpmath are {megabytes['sympy'] + megabytes['mpmath']:.1f} MB")

    with served(SITE) as address, chromium() as browser:
        for name, exercises in code_exercises().items():
            with browser.new_page(reduced_motion="reduce") as tab:  # with an empty cache
                tab.set_default_timeout(120_000)
                tab.goto(f"{address}/book/{name}.html")
                tab.evaluate("() => MathJax.startup.promise")
                first = Workspace(tab, next(iter(exercises)))
                start = timed(first, "import astrolib", "Run")
                sympy = timed(first, "import sympy", "Run")
                print(f"{name}: first result in {start:.1f} s, and {sympy:.1f} s more to load sympy")
                for label, exercise in exercises.items():
                    print(f"  {label}: {timed(Workspace(tab, label), exercise.filled_starter, 'Check'):.1f} s")


if __name__ == "__main__":
    main()
