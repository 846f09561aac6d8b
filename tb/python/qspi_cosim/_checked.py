"""Makes a finding fail the test that caused it."""

from __future__ import annotations

import functools
from collections.abc import Callable, Coroutine
from typing import Any

from cocotb.triggers import Timer

from qspi_cosim._flash import Flash, attached_in_test
from qspi_cosim._link import module_names
from qspi_cosim._program import FlashError

Test = Callable[..., Coroutine[Any, Any, None]]


def checked(test: Test) -> Test:
    """Goes under ``@cocotb.test()``. The test fails if any flash has a violation while it runs."""

    @functools.wraps(test)
    async def checked_test(*args: object, **kwargs: object) -> None:
        flashes = [Flash(name) for name in await module_names()]
        attached_in_test.clear()
        try:
            await test(*args, **kwargs)
        except Exception:
            # A violation is most often the reason for a wrong value, so it leads and the test's own error follows.
            _assert_clean(flashes)
            raise
        if not flashes and not attached_in_test:
            raise FlashError(
                "there is nothing to check: the test attached no flash, and the design has no qspi_cosim_flash that "
                "`qspi-cosim run --cocotb` or `qspi-cosim exec` serves"
            )
        # The flash judges a time step once it is over, and the test may have ended on the very edge at fault.
        await Timer(1, "step")
        _assert_clean(flashes)

    return checked_test


def _assert_clean(flashes: list[Flash]) -> None:
    for flash in (*flashes, *attached_in_test):
        flash.assert_no_violations()
