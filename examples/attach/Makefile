# A plain cocotb Makefile: nothing in it knows of the flash.
SIM ?= icarus
ifeq ($(SIM),ghdl)
TOPLEVEL_LANG = vhdl
VHDL_SOURCES = $(CURDIR)/../vhdl/flash_reader.vhd
else
VERILOG_SOURCES = $(CURDIR)/flash_reader.v
endif

# cocotb 2 and cocotb 1 name these differently.
ifeq ($(filter 1.%,$(shell cocotb-config --version)),)
COCOTB_TOPLEVEL = flash_reader
COCOTB_TEST_MODULES = test_reader
else
TOPLEVEL = flash_reader
MODULE = test_reader
endif

include $(shell cocotb-config --makefiles)/Makefile.sim
