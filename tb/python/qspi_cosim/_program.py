"""Finding the qspi-cosim program, and the Node that runs it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from importlib import util
from pathlib import Path

OLDEST_NODE = (20, 5)
_HOW_TO_GET_NODE = "get it from nodejs.org or your package manager, as with `sudo apt-get install nodejs`"


class FlashError(Exception):
    """A request that the flash refused, or a simulation that has no flash."""


def root() -> Path:
    """A wheel has the program inside this package. In a clone or an npm package, this is tb/python/qspi_cosim."""
    here = Path(__file__).resolve().parent
    return here / "program" if (here / "program").is_dir() else here.parents[2]


def command(*arguments: str) -> list[str]:
    """The command line that runs qspi-cosim with these arguments."""
    wanted = "qspi-cosim needs Node {}.{} or later".format(*OLDEST_NODE)
    node = shutil.which("node") or shutil.which("nodejs")
    if not node:
        raise FlashError(f"{wanted} on the PATH, and there is none; {_HOW_TO_GET_NODE}")
    version = subprocess.run([node, "--version"], capture_output=True, text=True, check=False).stdout.strip()
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < OLDEST_NODE:
        raise FlashError(f"{wanted}, and {node} is {version or 'broken'}; {_HOW_TO_GET_NODE}")
    return [node, str(root() / "dist" / "cli" / "main.js"), *arguments]


def main() -> int:
    """The `qspi-cosim` command of the wheel."""
    try:
        line = command(*sys.argv[1:])
    except FlashError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    # A command that is called by its path should use its own virtual environment, even if that is not active.
    if "VIRTUAL_ENV" not in os.environ and util.find_spec("cocotb"):
        os.environ.setdefault("QSPI_COSIM_PYTHON", sys.executable)
    os.execv(line[0], line)
