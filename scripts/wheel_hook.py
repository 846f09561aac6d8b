"""Puts the built program into the wheel, as qspi_cosim/program, so that it needs nothing but Node."""

from __future__ import annotations

import json
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROGRAM = "qspi_cosim/program"


class ProgramHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if not (shutil.which("node") and shutil.which("npm")):
            raise SystemExit("error: building qspi-cosim needs Node 20.5 or later, with npm; get it from nodejs.org")
        subprocess.run(["node", "scripts/refresh.js"], cwd=root, check=True)
        if version == "editable":
            raise SystemExit("error: to work on a clone, put its tb/python on PYTHONPATH in place of `pip install -e`")
        files = {str(root / name): f"{PROGRAM}/{name}" for name in (*_published(root), *_dependencies(root))}
        files[str(root / "tb" / "python" / "qspi_cosim")] = "qspi_cosim"
        # With no C compiler here, the wheel fits any machine, and builds the library where it is first needed.
        library = subprocess.run(
            ["node", "dist/cli/main.js", "flags", "library"], cwd=root, capture_output=True, text=True, check=False
        )
        if library.returncode == 0:
            files[library.stdout.strip()] = f"{PROGRAM}/dist/qspi_cosim.so"
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        build_data["force_include"].update(files)


def _published(root: Path) -> Iterator[str]:
    """What the npm package has."""
    listing = subprocess.run(
        ["npm", "pack", "--dry-run", "--json", "--ignore-scripts"], cwd=root, stdout=subprocess.PIPE, check=True
    )
    packed = json.loads(listing.stdout)
    (package,) = packed.values() if isinstance(packed, dict) else packed
    yield from (file["path"] for file in package["files"])


def _dependencies(root: Path) -> Iterator[str]:
    """The folders of the packages that it needs at run time. A nested one comes with the folder that holds it."""
    lock = json.loads((root / "package-lock.json").read_text(encoding="utf-8"))
    for folder, package in lock["packages"].items():
        if folder.count("node_modules/") == 1 and not package.get("dev") and (root / folder).is_dir():
            yield folder
