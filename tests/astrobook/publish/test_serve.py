"""``astrolib serve``, and a build that cannot fetch Python for the page."""

import http.client
import shutil
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from bs4 import BeautifulSoup
from python_in_page import served
from sample_book import build, write_book
from sample_exercise import CHAPTER

from astrobook.cli import main
from astrobook.publish.python_in_page import fetch


@pytest.fixture
def folder(tmp_path):
    site = tmp_path / "site"
    (site / "_static").mkdir(parents=True)
    (site / "index.html").write_text("front")
    (site / "_static" / "python.mjs").write_text("script")
    (tmp_path / "secret.txt").write_text("secret")
    (site / "link.txt").symlink_to(tmp_path / "secret.txt")
    return site


def get(address, path, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    return response.status, response.getheader("Content-Type"), response.read().decode()


def test_the_command_serves_on_loopback_until_it_is_interrupted(folder):
    command = [sys.executable, "-m", "astrolib", "serve", str(folder), "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as server:
        try:
            assert "without the Run button" in server.stdout.readline()
            address = server.stdout.readline().split()[1]
            assert urlsplit(address).hostname == "127.0.0.1"
            assert get(address, "/") == (200, "text/html", "front")
            assert get(address, "/_static/python.mjs") == (200, "text/javascript", "script")
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0


def test_nothing_outside_the_site_is_served(folder):
    with served(folder) as address:
        for path in ("/../secret.txt", "/%2e%2e/secret.txt", "/link.txt", "/_static/", "/a%00b"):
            assert get(address, path)[0] == 404, path
        assert get(address, "/", Host="another.example")[0] == 403
        assert get(address, "/", Host="localhost:8711")[0] == 200


def test_a_wrong_folder_or_port_is_explained(folder, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in [
            ([folder.parent], "DIR must be a built book"),
            ([folder, "--port", 70_000], "--port must be from 0 to 65535; got 70000"),
            ([folder, "--port", taken.getsockname()[1]], "is in use"),
        ]:
            assert main(["serve", *map(str, arguments)]) == 1
            assert words in capsys.readouterr().err


def test_a_download_that_fails_leaves_nothing_that_would_pass_for_a_whole_one(tmp_path, monkeypatch):
    false = shutil.which("false")
    monkeypatch.setattr(shutil, "which", lambda name: false)
    with pytest.raises(fetch.Unavailable, match="npm could not download"):
        fetch.fetch(tmp_path / "cache")
    assert list((tmp_path / "cache").iterdir()) == []


def test_without_npm_the_book_is_built_with_its_answers_and_says_so_in_one_line(tmp_path):
    root, site = write_book(tmp_path / "book", CHAPTER), tmp_path / "site"
    (tmp_path / "empty").mkdir()
    result = build(root, site, PATH=str(tmp_path / "empty"))
    assert result.returncode == 0, result.stdout
    assert [line for line in result.stdout.splitlines() if "Run" in line] == [
        "The exercises will have no Run button, because npm is not installed."
    ]
    page = BeautifulSoup((site / "book" / "ch1.html").read_text(encoding="utf-8"), "html.parser")
    assert "without the Run button" in page.select_one(".notebook-advice").text
    assert "half_life = ..." in page.select_one(".workspace pre").text
    assert '"values": [0.25]' in page.select_one(".asked")["data-key"]
    assert not (site / "_static" / "python").exists()

    # A wrong answer is prose to the notebook, but its key must be computed again.
    write_book(root, CHAPTER.replace("`1 / rate`", "`2 / rate`"))
    assert build(root, site, PATH=str(tmp_path / "empty")).returncode == 0
    assert "values&quot;: [0.5]" in (site / "book" / "ch1.html").read_text(encoding="utf-8")


def test_the_lock_file_pins_every_package_and_names_no_server():
    lock = (fetch.HERE / "package-lock.json").read_text(encoding="utf-8")
    assert lock.count('"node_modules/') == lock.count('"integrity"') > 10 and "://" not in lock
