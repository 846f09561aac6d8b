# Takes the reference controller from RTL to a gate-level run. docs/board.md explains each step.
ROOT ?= ../..
QSPI_COSIM ?= node $(ROOT)/dist/cli/main.js
CELLS ?= /usr/share/qflow/tech/osu018/osu018_stdcells
export BUILD ?= $(ROOT)/build/signoff
export LIBERTY = $(CELLS).lib

# The controller's SAMPLE_DELAY, the delay of each wire, and the longest round trip that follows from it.
TAP ?= 0
TRACE_DELAY ?= 0.5ns..1ns
BOARD_DELAY ?= 2ns

RTL = chip.v $(wildcard $(ROOT)/rtl/*.v)
BENCH = --top signoff_tb -I $(ROOT)/tb/demo signoff_tb.v $(ROOT)/tb/demo/demo_bus.v +tap=$(TAP) --board-delay $(BOARD_DELAY)
GATES = $(BUILD)/netlist.v $(CELLS).v --build-flag -gspecify --build-flag -Tmax -D 'SDF="$(BUILD)/netlist.sdf"'

.PHONY: all tools simulate eye constraints synthesis timing gates gate-eye clean
.NOTPARALLEL:
.DELETE_ON_ERROR:

all: tools simulate eye constraints synthesis timing gates

# Installs what is missing, and says so first.
tools:
	@sh $(ROOT)/scripts/need.sh icarus yosys opensta qflow-tech-osu018
	@[ -f $(ROOT)/dist/cli/main.js ] || $(MAKE) -f $(ROOT)/sim.mk qspi-build

simulate:
	$(QSPI_COSIM) run $(BENCH) $(RTL)

eye:
	mkdir -p $(BUILD)
	$(QSPI_COSIM) eye $(BENCH) $(RTL) --out-dir $(BUILD)/eye --json $(BUILD)/eye.json --html $(BUILD)/eye.html

constraints: eye
	$(QSPI_COSIM) constraints $(BUILD)/eye.json --clock clk --period 10ns --cs cs_n --sclk sclk --sclk-edge rising \
	  --io 'io[3:0]' --trace-delay $(TRACE_DELAY) > $(BUILD)/flash.sdc

synthesis: $(BUILD)/netlist.v

$(BUILD)/netlist.v: $(RTL) pads.map
	mkdir -p $(BUILD)
	yosys -q -w tri-state -p 'read_verilog $(RTL); hierarchy -top chip; proc; flatten; tribuf; synth -noabc; techmap -map pads.map' \
	  -p 'dfflibmap -liberty $(LIBERTY); abc -liberty $(LIBERTY) -script +strash;dch;map;topo;buffer,-p;upsize;dnsize' \
	  -p 'setundef -zero; splitnets; opt_clean -purge; write_verilog -noattr -noexpr $@'

# OpenSTA exits with 0 whatever happens, so the last line of its report decides.
timing: constraints synthesis
	sta -no_splash -exit sta.tcl | tee $(BUILD)/timing.txt
	grep -q 'timing is met' $(BUILD)/timing.txt

gates: timing
	$(QSPI_COSIM) run $(BENCH) $(GATES) --json $(BUILD)/gates.json \
	  --sample $$(node -p 'JSON.parse(fs.readFileSync("$(BUILD)/eye.json")).flashes[0].eye.sample')

# Not part of `all`: where the netlist samples, with the delays of its cells.
gate-eye: timing
	$(QSPI_COSIM) eye $(BENCH) $(GATES) --out-dir $(BUILD)/gate-eye

clean:
	rm -rf $(BUILD)
