"""What the benchmarks that use a browser share."""

import argparse
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def built_pages(description: str, kind: str) -> list[Path]:
    """The pages that hold an element of the class ``kind``, in the site named on the command line."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("site", nargs="?", type=Path, default=Path(__file__).parents[1] / "_build" / "html")
    site = parser.parse_args().site.resolve()
    paths = [path for path in sorted(site.glob("book/*.html")) if f'class="{kind} ' in path.read_text("utf-8")]
    if not paths:
        parser.error(f"site must be a built book; got {site}. Run make book.")
    return paths


@contextmanager
def chromium() -> Iterator[Browser]:
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        raise SystemExit("chromium is not on PATH.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program, args=OFFLINE) as browser:
        yield browser
