"""A driver for the reference controller: its APB registers and its XIP port."""

from __future__ import annotations

from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, Timer

ADDRESS, LENGTH, COMMAND, DATA, STATUS = 0x10, 0x14, 0x18, 0x1C, 0x20

# Values of the COMMAND register. The last two send 06h first.
READ_ID = 0x0000_009F
READ_STATUS = 0x0000_0005
QUAD_READ = 0x004B_28EB
ERASE_SECTOR = 0x2003_0020
PROGRAM = 0x3003_0002


class Driver:
    def __init__(self, dut: Any) -> None:
        self.dut = dut
        self.rest_ms = 0

    @classmethod
    async def start(cls, dut: Any) -> Driver:
        driver = cls(dut)
        for signal in (dut.rst_n, dut.psel, dut.penable, dut.htrans):
            signal.value = 0
        cocotb.start_soon(driver._clock())
        await ClockCycles(dut.clk, 4)
        dut.rst_n.value = 1
        await driver.idle()
        return driver

    async def _clock(self) -> None:
        """Runs at 100 MHz, and can rest. cocotb's own Clock is stopped in another way in each version."""
        half_period = Timer(5, "ns")
        while True:
            self.dut.clk.value = 0
            if self.rest_ms:
                await Timer(self.rest_ms, "ms")
                self.rest_ms = 0
            await half_period
            self.dut.clk.value = 1
            await half_period

    async def apb(self, offset: int, value: int | None = None) -> int:
        """Writes ``value``, or reads if there is none."""
        dut = self.dut
        dut.paddr.value = offset
        dut.pwrite.value = value is not None
        dut.pwdata.value = value or 0
        dut.psel.value = 1
        await RisingEdge(dut.clk)
        dut.penable.value = 1
        data = await self._response(dut.pready, dut.pslverr, dut.prdata if value is None else dut.pwdata)
        dut.psel.value = 0
        dut.penable.value = 0
        return data

    async def xip_read(self, address: int) -> bytes:
        dut = self.dut
        dut.haddr.value = address
        dut.htrans.value = 0b10
        await RisingEdge(dut.clk)
        dut.htrans.value = 0
        return (await self._response(dut.hready, dut.hresp, dut.hrdata)).to_bytes(4, "little")

    async def _response(self, ready: Any, error: Any, data: Any) -> int:
        """Samples between rising edges, where both simulators agree on every value."""
        await FallingEdge(self.dut.clk)
        while not ready.value:
            await FallingEdge(self.dut.clk)
        assert not error.value, "the controller refused the transfer"
        word = int(data.value)
        await RisingEdge(self.dut.clk)
        return word

    async def idle(self) -> None:
        while await self.apb(STATUS) & 1:
            pass

    async def command(self, command: int, address: int = 0, *, send: bytes = b"", receive: int = 0) -> bytes:
        await self.apb(ADDRESS, address)
        await self.apb(LENGTH, len(send) or receive)
        await self.apb(COMMAND, command)
        for start in range(0, len(send), 4):
            await self.apb(DATA, int.from_bytes(send[start : start + 4], "little"))
        words = [await self.apb(DATA) for _ in range(0, receive, 4)]
        await self.idle()
        return b"".join(word.to_bytes(4, "little") for word in words)[:receive]

    async def wait_for_flash(self) -> None:
        """Polls WIP. The clock rests between polls, so a real erase time of 50 ms costs next to nothing."""
        while (await self.command(READ_STATUS, receive=1))[0] & 1:
            self.rest_ms = 2
            await RisingEdge(self.dut.clk)
