"""cocotb tests of the reference controller against the flash."""

from typing import Any

import cocotb
from driver import ERASE_SECTOR, PROGRAM, QUAD_READ, READ_ID, Driver
from qspi_cosim import Flash, checked

QE = 1 << 9


@cocotb.test()
@checked
async def reads_the_id(dut: Any) -> None:
    driver = await Driver.start(dut)
    flash = await Flash.find()
    maker, _, capacity = await driver.command(READ_ID, receive=3)
    assert (maker, 1 << capacity) == (0xC8, flash.size_bytes)


@cocotb.test()
@checked
async def boots_from_what_the_back_door_wrote(dut: Any) -> None:
    flash = await Flash.find()
    flash.write(0x1000, b"boot")
    driver = await Driver.start(dut)
    assert await driver.xip_read(0x1000) == b"boot"
    await driver.command(READ_ID, receive=3)  # closes the XIP frame before the next test's reset


@cocotb.test()
@checked
async def erases_programs_and_reads_back(dut: Any) -> None:
    driver = await Driver.start(dut)
    flash = await Flash.find()
    flash.write(0x2000, bytes(64))
    flash.set_status(flash.status | QE)
    data = bytes(range(32))

    await driver.command(ERASE_SECTOR, 0x2000)
    await driver.wait_for_flash()
    await driver.command(PROGRAM, 0x2000, send=data)
    await driver.wait_for_flash()

    flash.assert_holds(0x2000, data + b"\xff" * 32)
    assert await driver.command(QUAD_READ, 0x2000, receive=len(data)) == data
    assert flash.transactions()[-1].opcode == 0xEB
    assert flash.margins()["tSHSL"].slack_ps >= 0
