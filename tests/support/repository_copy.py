"""A git repository with the working tree's files, as Binder or pip would fetch it."""

import shutil
import subprocess

from sample_book import ROOT

FILES = "pyproject.toml README.md LICENSE LICENSE-TEXT requirements.txt runtime.txt postBuild _config.yml _toc.yml"
AUTHOR = ["-c", "user.name=A Teacher", "-c", "user.email=teacher@example.org"]


def git(folder, *arguments):
    command = ["git", "-C", folder, *AUTHOR, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout.strip()


def copy_repository(folder, origin):
    for name in FILES.split():
        shutil.copy(ROOT / name, folder)
    for name in ("astrolib", "astrobook", "book"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    git(folder, "init", "--quiet")
    git(folder, "config", "remote.origin.url", origin)
    return folder
