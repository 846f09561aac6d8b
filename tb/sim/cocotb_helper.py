"""Says what this Python's cocotb needs to run, as JSON in the file that is the first argument."""

from __future__ import annotations

import json
import os
import sys
from importlib import machinery, metadata, util
from pathlib import Path

OLDEST = (1, 8)


def describe() -> object:
    """Reads the package's folder, which is alike in all versions, and spares the time that importing it takes."""
    spec = util.find_spec("cocotb")
    if not spec or not spec.origin:
        return {"problem": "has no cocotb"}
    version, package = metadata.version("cocotb"), Path(spec.origin).parent
    release = tuple(int(number) for number in version.split(".")[:2])
    if release < OLDEST:
        return {"problem": f"has cocotb {version}"}

    import find_libpython  # type: ignore[import-untyped, unused-ignore]

    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython.find_libpython()
    if not libpython:
        return {"problem": "has no shared libpython (Debian's package is libpython3-dev)"}
    env = {"PYGPI_PYTHON_BIN": sys.executable, "LIBPYTHON_LOC": libpython}
    if release < (2, 0) and sys.prefix != sys.base_prefix:
        env["VIRTUAL_ENV"] = sys.prefix
    if release >= (2, 1):
        module = machinery.PathFinder.find_spec("simulator", [str(package)])
        env["GPI_USERS"] = os.environ.get("GPI_USERS") or f"{libpython};{module and module.origin},initialize"
    return {
        "version": version,
        "python": sys.executable,
        "env": env,
        "folder": str(package),
        "libraries": {file.stem.split("_", 1)[1]: str(file) for file in (package / "libs").glob("libcocotbvpi_*")},
        "searchPath": sys.path,
    }


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(json.dumps(describe()), encoding="utf-8")
