"""cocotb tests that drive the flash's pins by themselves. Some are meant to fail."""

import os
import signal
import tempfile
from pathlib import Path

import cocotb
from cocotb.triggers import Timer
from cocotb.types import LogicArray
from qspi_cosim import Flash, FlashError, checked


async def frame(dut, send, receive=0, gap=100, rest=True):
    dut.cs_n.value = 1
    dut.sclk.value = 0
    dut.mosi.value = 0
    await Timer(gap, "ns")
    dut.cs_n.value = 0
    bits = "".join(f"{byte:08b}" for byte in send)
    got = ""
    for bit in bits + "0" * 8 * receive:
        dut.mosi.value = int(bit)
        await Timer(20, "ns")
        got += str(dut.miso.value)
        dut.sclk.value = 1
        await Timer(20, "ns")
        dut.sclk.value = 0
    await Timer(20, "ns")
    dut.cs_n.value = 1
    if rest:
        await Timer(1, "ns")
    return int(got[len(bits) :] or "0", 2).to_bytes(receive, "big")


def failure_of(action):
    try:
        action()
    except (AssertionError, FlashError) as error:
        return str(error)
    raise RuntimeError("it did not fail")


@cocotb.test()
@checked
async def handle(dut):
    flash = await Flash.find()
    assert (flash.name, flash.part, flash.size_bytes) == ("pins_top.flash", "GD25Q127C", 16 << 20)
    flash.write(0x100, b"\x12\x34")
    assert await frame(dut, b"\x03\x00\x01\x00", 3) == b"\x12\x34\xff"
    flash.expect_read(0x100, b"\x12\x34\xff")
    flash.expect_read(0x100, 0x3412, 2)
    flash.expect_read(0x101, LogicArray("XXXXXXXX00110100"), 1)
    assert "1 to 2 bytes" in failure_of(lambda: flash.expect_read(0x100, b"\x12\x34", 3))
    last = flash.transactions()[-1]
    assert (last.opcode, last.address, last.clocks, last.data[:2], last.executed) == (3, 0x100, 56, b"\x12\x34", True)
    assert flash.frames == 1
    assert flash.margins()["tSLCH"].worst_ps == 20_000
    assert any(hits for group in flash.coverage().values() for hits in group.values())

    flash.set_status(0x200)
    assert await frame(dut, b"\x35", 1) == b"\x02"
    await frame(dut, b"\x06")
    assert flash.status & 2
    flash.power_cycle(settled=True)
    assert not flash.status & 2

    with tempfile.TemporaryDirectory() as folder:
        flash.save_state(Path(folder) / "state")
        flash.erase()
        assert flash.read(0x100, 2) == b"\xff\xff"
        flash.load_state(Path(folder) / "state")
    flash.assert_holds(0x100, [0x12, 0x34])
    assert "holds 34 at 000101h, not 35" in failure_of(lambda: flash.assert_holds(0x100, b"\x12\x35"))
    assert "no new finding of tSHSL" in failure_of(lambda: flash.assert_violates("tSHSL"))
    assert "nonsense" in failure_of(lambda: flash.inject("nonsense"))
    assert "pins_top.flash" in failure_of(lambda: Flash("no_such"))
    assert failure_of(lambda: flash.read(16 << 20, 1))


@cocotb.test()
@checked
async def short_gap(dut):
    await frame(dut, b"\x9f", 3)
    await frame(dut, b"\x9f", 3, gap=9)


@cocotb.test()
@checked
async def innocent_after_it(dut):
    assert await frame(dut, b"\x9f", 3) == b"\xc8\x40\x18"


@cocotb.test()
@checked
async def fault_on_the_last_edge(dut):
    await frame(dut, b"\x20\x00\x00\x00", rest=False)


@cocotb.test()
async def short_gap_again(dut):
    flash = await Flash.find("flash")
    await frame(dut, b"\x9f", 3)
    await frame(dut, b"\x9f", 3, gap=9)
    found = flash.assert_violates("tSHSL")
    assert (found.measured_ps, found.limit_ps) == (10_000, 20_000)


@cocotb.test(skip=True)
async def skipped(dut):
    raise RuntimeError("it ran")


@cocotb.test()
async def own_assertion(dut):
    assert await frame(dut, b"\x9f", 1) == b"\xef", "not <Winbond>"


@cocotb.test()
async def ends_as_told(dut):
    if "crash" in cocotb.plusargs:
        os.kill(os.getpid(), signal.SIGKILL)
    if "vanish" in cocotb.plusargs:
        os._exit(0)
