"""Fixtures for the tests of marking."""

import pytest
from classroom import Instructor, quick_grading


@pytest.fixture(scope="module")
def assignment(tmp_path_factory):
    with quick_grading(tmp_path_factory.mktemp("assignment")) as folder:
        yield folder


@pytest.fixture
def instructor(assignment, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return Instructor(assignment, capsys)


@pytest.fixture
def new_browser(browser):
    """Makes browsers that share no storage. They ignore the page's policy, so that escaping alone must hold."""
    contexts = []

    def start():
        contexts.append(browser.new_context(bypass_csp=True, offline=True))
        return contexts[-1]

    yield start
    for context in contexts:
        context.close()
