"""Runs the tests of vunit_tb.vhd. Start it as `qspi-cosim exec -- python run.py`, which adds the flash's VHDL."""

from pathlib import Path

from vunit import VUnit

here = Path(__file__).parent
vunit = VUnit.from_argv(compile_builtins=False)
vunit.add_vhdl_builtins()
vunit.add_library("lib").add_source_files([here.parent / "vhdl" / "flash_reader.vhd", here / "vunit_tb.vhd"])
vunit.main()
