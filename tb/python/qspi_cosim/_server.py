"""Starts the flash model where no qspi-cosim command runs this simulation, and ends it with the simulation."""

from __future__ import annotations

import atexit
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import cocotb

from qspi_cosim._library import library
from qspi_cosim._link import attached, module_shim
from qspi_cosim._program import FlashError, command

#: The options that are the whole run's. All others are one flash's.
RUN_OPTIONS = {"json", "junit", "sarif", "html", "markdown", "transactions", "log", "annotate", "github", "verbose"}
RUN_OPTIONS |= {"baseline", "fail_on", "min_coverage", "config"}

_SOCKET = "QSPI_COSIM_SOCKET"
_log = logging.getLogger("cocotb.qspi_cosim")
_started_with: dict[str, object] | None = None


def ensure(options: Mapping[str, object]) -> None:
    """Makes sure that a model is there to connect to."""
    global _started_with
    if _started_with is not None:
        late = [name for name, value in options.items() if _started_with.get(name) != value]
        if late:
            raise FlashError(f"{', '.join(late)} is for the whole run, so give it to the first Flash.attach")
    elif _SOCKET in os.environ:
        if not attached and not module_shim():
            library().c.qspi_library_watch_results()
        if options:
            _log.info("%s not used: the qspi-cosim command that runs this test has the verdict", ", ".join(options))
    else:
        library()
        _start(options)
        _started_with = dict(options)


def _start(options: Mapping[str, object]) -> None:
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value is not False
    ]
    with tempfile.TemporaryDirectory() as folder:
        greeting = Path(folder, "greeting")
        line = command("serve", *flags, "--", getattr(cocotb.top, "_name", "cocotb"), str(greeting))
        # In a session of its own, it outlives a Ctrl-C and still reports.
        server = subprocess.Popen(line, stdin=subprocess.PIPE, start_new_session=True)
        while not greeting.exists():
            if server.poll() is not None:
                raise FlashError("the flash model did not start; its message stands above")
            time.sleep(0.005)
        os.environ[_SOCKET], os.environ["QSPI_COSIM_FAIL_ON"] = greeting.read_text(encoding="utf-8").splitlines()
    atexit.register(_finish, server, Path(os.environ.get("COCOTB_RESULTS_FILE") or "results.xml").resolve())


def _finish(server: subprocess.Popen[bytes], results: Path) -> None:
    shim = library()
    shim.c.qspi_library_close(shim.latest_fs)
    sys.stdout.flush()
    server.communicate(os.fsencode(results))
    # cocotb reports a failed test by itself. A run that fails in any other way must not end green.
    if not (results.exists() and b"<failure" in results.read_bytes()):
        shim.c.qspi_library_exit_with(server.returncode if server.returncode >= 0 else 2)
