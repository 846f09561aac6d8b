"""Requests to the Node process, through the C shim that is loaded in this simulator."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Callable
from typing import Any

import cocotb
from cocotb import triggers
from cocotb.utils import get_sim_time

from qspi_cosim._library import library
from qspi_cosim._program import FlashError

Link = Callable[[bytes], bytes]

#: The names of the flashes that tests have attached. All others are modules of the design.
attached: set[str] = set()


def link_to(name: str | None) -> Link:
    """Each kind has a shim of its own, which must deliver its pin changes ahead of a request."""
    if name in attached or (name is None and attached):
        return library().request
    shim = module_shim()
    if not shim:
        raise FlashError(
            "no flash is served here: use Flash.attach, or for a flash module start this test with "
            "`qspi-cosim run --cocotb` or `qspi-cosim exec`"
        )
    return shim


def module_shim() -> Link | None:
    # The shim publishes its function's address after Python may have copied the environment, so ask C.
    getenv = ctypes.CDLL(None).getenv
    getenv.restype = ctypes.c_char_p
    address = getenv(b"QSPI_COSIM_REQUEST")
    if not address or not getenv(b"QSPI_COSIM_SOCKET"):
        return None
    return ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_char_p)(int(address, 16))


def request(message: dict[str, object], link: Link) -> Any:
    reply = json.loads(link(json.dumps(message).encode()))
    if "error" in reply:
        raise FlashError(reply["error"])
    return reply.get("value")


def _has_settled() -> bool:
    if cocotb.__version__.startswith("1."):
        # It does not say which phase it is in.
        return bool(_module_names())
    return isinstance(triggers.current_gpi_trigger(), (triggers.ReadOnly, triggers.ReadWrite))


def _module_names() -> list[str]:
    shim = module_shim()
    return list(request({"flashes": True}, shim)) if shim else []


async def module_names() -> list[str]:
    """The first test starts ahead of the design's initial blocks, in which the flashes connect."""
    if get_sim_time() == 0 and not _has_settled():
        await triggers.ReadWrite()
    return _module_names()
