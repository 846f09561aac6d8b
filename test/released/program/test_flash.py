"""A user's cocotb test against release 0.1.0, which calls all that its Python package offered."""

import cocotb
from cocotb.triggers import Timer
from qspi_cosim import Finding, Flash, FlashError, Margin, Transaction, checked


async def frame(dut, send, receive=0):
    dut.cs_n.value, dut.sclk.value, dut.mosi.value = 1, 0, 0
    await Timer(100, "ns")
    dut.cs_n.value = 0
    got = ""
    for bit in "".join(f"{byte:08b}" for byte in send + bytes(receive)):
        dut.mosi.value = int(bit)
        await Timer(20, "ns")
        got += str(dut.miso.value)
        dut.sclk.value = 1
        await Timer(20, "ns")
        dut.sclk.value = 0
    await Timer(20, "ns")
    dut.cs_n.value = 1
    await Timer(1, "ns")
    return int(got[8 * len(send) :] or "0", 2).to_bytes(receive, "big")


@cocotb.test()
@checked
async def uses_the_handle(dut):
    flash = await Flash.find(name="flash")
    assert (flash.name, flash.part, flash.size_bytes) == ("pins_top.flash", "GD25Q127C", 16 << 20)
    flash.write(address=0x100, data=b"\x12\x34")
    flash.save_state(file="state.json")
    flash.erase(address=0, length=0x1000)
    assert flash.read(address=0x100, length=1) == b"\xff"
    flash.load_state(file="state.json")
    flash.assert_holds(address=0x100, data=[0x12, 0x34])
    flash.set_status(value=flash.status | 0x200)
    flash.power_cycle(settled=True)
    flash.inject(fault="flip:address=0x101:bit=0")
    assert await frame(dut, b"\x03\x00\x01\x00", 2) == b"\x12\x35"
    assert flash.transactions() == [Transaction(1, 100_000, 2_040_000, 48, 3, "read", 0x100, b"\x12\x35", 2, True)]
    assert flash.margins()["tSLCH"] == Margin(20_000, 5_000, 15_000, 120_000)
    assert (flash.frames, flash.status, flash.coverage()["commands"]["SPI 03h read"]) == (1, 0x400200, 1)
    flash.assert_no_violations()

    await frame(dut, b"\x20\x00\x00\x00")
    found = flash.assert_violates(rule="no-write-enable")
    assert isinstance(found, Finding) and found.waived
    assert flash.findings() == flash.new_findings() == [found]
    try:
        flash.read(flash.size_bytes, 1)
    except FlashError:
        return
    raise AssertionError("it read past the end")
