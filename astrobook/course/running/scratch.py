"""A throwaway home and Python environment for one notebook. It guards against accidents, and is not a sandbox."""

import os
import shlex
import sys
import sysconfig
import venv
from pathlib import Path

import matplotlib

from astrobook.sources import PACKAGE

_INSTALLERS = ("conda", "mamba", "micromamba", "apt", "apt-get", "brew", "sudo")
_REDIRECTIONS = ("PYTHONPATH", "PYTHONHOME", "PIP_TARGET", "PIP_PREFIX", "PIP_USER", "CONDA_PREFIX", "MATPLOTLIBRC")


def prepare(scratch: Path) -> tuple[Path, dict[str, str]]:
    """Fill the empty folder, and return the interpreter and the variables to run the notebook with.

    The new environment sees all our packages. But pip installs only into it, and removes nothing from outside it.
    """
    root, home = scratch / "environment", scratch / "home"
    home.mkdir()
    venv.create(root, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(root), "platbase": str(root)})
    ours = [str(PACKAGE.parent), *(folder for folder in sys.path if os.path.abspath(folder) != os.getcwd())]
    Path(paths["purelib"], "ours.pth").write_text(f"import site; [*map(site.addsitedir, {ours!a})]\n")

    python = Path(paths["scripts"], "python.exe" if os.name == "nt" else "python")
    for name in ("pip", "pip3", *_INSTALLERS):
        _write_command(python, name, "-m pip" if name.startswith("pip") else '-c "exit(1)"')

    variables = {name: value for name, value in os.environ.items() if name not in _REDIRECTIONS}
    # A killed worker cannot tidy up, so its temporary files go where ours are.
    variables |= dict.fromkeys(("HOME", "USERPROFILE", "IPYTHONDIR", "TMPDIR", "TEMP", "TMP"), str(home))
    return python, variables | {
        "PATH": f"{python.parent}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "VIRTUAL_ENV": str(root),
        # With a new home, each notebook would list the fonts and might compile the kernels again.
        "MPLCONFIGDIR": matplotlib.get_cachedir(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", os.path.expanduser("~/.cache")),
        "MPLBACKEND": "agg",
        "OPENBLAS_NUM_THREADS": "1",  # or notebooks that run side by side spin for each other's cores
        "PIP_RETRIES": "0",
        "PYTHONBREAKPOINT": "0",
        "PYTHONUTF8": "1",
    }


def _write_command(python: Path, name: str, arguments: str) -> None:
    if os.name == "nt":
        python.with_name(f"{name}.bat").write_text(f'@"%~dp0python.exe" {arguments} %*\n')
    else:
        python.with_name(name).write_text(f'#!/bin/sh\nexec {shlex.quote(str(python))} {arguments} "$@"\n', "utf-8")
        python.with_name(name).chmod(0o755)
