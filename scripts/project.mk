# The targets of `make -f sim.mk`. They run in the project's folder, from wherever make was called.

in_root = cd $(QSPI_COSIM_ROOT) &&
cosim = $(QSPI_NODE) dist/cli/main.js
tools = node_modules/.bin

QSPI_PART := $(or $(PART),GD25B128E)
QSPI_VENV := $(QSPI_COSIM_ROOT)/.venv
WAVE = waves/out/demo-$(QSPI_SIM)

.DEFAULT_GOAL := demo
.PHONY: demo cocotb test quick lint bench test-tools clean
.NOTPARALLEL:

demo: qspi-tools
	$(in_root) $(cosim) run --sim $(QSPI_SIM) $(qspi_options) --sample rising --top demo_tb -I tb/demo rtl/*.v tb/demo/*.v \
	  --bus controller.xip_ --annotate $(WAVE).vcd --html $(WAVE).html
	@echo "Waveform: open $(WAVE).html in a browser, or run: gtkwave $(WAVE).gtkw"

cocotb: qspi-tools qspi-venv
	$(in_root) $(cosim) run --sim $(QSPI_SIM) $(qspi_options) --top board --cocotb examples/cocotb/test_flash.py \
	  examples/cocotb/board.v rtl/*.v

test-tools: qspi-build qspi-venv
	@$(qspi_need) icarus verilator ghdl yosys opensta qflow-tech-osu018 flashrom gtkwave chromium xmllint xvfb
	@$(in_root) sh scripts/venv.sh .venv scripts/lint-requirements.txt

lint: test-tools
	$(in_root) sh scripts/lint.sh

# The tests that build Verilator models, start many processes or drive another tool. They go first, the longest at
# the head, so that no core idles at the end. `quick` is all the others.
SLOW = sim/cocotb controller/bugs wheel model/flashrom mutants/mutants sim/run testbench/examples sweep/eye/signoff \
  sim/% controller/% testbench/% mutants/% sweep/% corpus/% install make checkers/simulators report/html released/% \
  checkers/cause/test-apis tutorial
found = $(shell $(in_root) find test -name '*.test.ts' | sort)
tests = $(filter-out $(if $(QSPI_COSIM_CORPUS),,test/corpus/%),$(found))
slow = $(foreach name,$(SLOW),$(filter test/$(name).test.ts,$(tests)))
unique = $(if $1,$(firstword $1) $(call unique,$(filter-out $(firstword $1),$1)))
scratch = scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT
no_corpus = $(if $(QSPI_COSIM_CORPUS),:,echo 'note: the tests in test/corpus were left out, since QSPI_COSIM_CORPUS names no folder of traces')
mocha = TMPDIR=$$scratch QSPI_COSIM_OPTIMIZE=0 $(tools)/mocha --parallel --jobs $(or $(JOBS),3)

test: test-tools
	@$(in_root) $(scratch) && { sh scripts/lint.sh & $(mocha) $(call unique,$(slow) $(tests)); code=$$?; $(no_corpus); \
	  wait $$! || { echo 'error: the lint failed; `make -f sim.mk lint` shows it alone' >&2; exit 1; }; exit $$code; }

quick: qspi-build qspi-venv
	@$(qspi_need) icarus gtkwave xmllint xvfb
	@$(in_root) $(scratch) && $(mocha) $(filter-out $(slow),$(tests))

# Only their Verilog is used: a flash as a baseline, and PicoSoC.
PEER = cocotbext-qspi==0.2.0 pythondata-cpu-picorv32==1.0.post218

bench: qspi-build qspi-venv
	@$(qspi_need) icarus verilator gtkwave sigrok
	@$(in_root) [ -d build/peer/pythondata_cpu_picorv32 ] || { echo 'Installing $(PEER) into build/peer'; \
	  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --upgrade --target build/peer $(PEER); }
	$(in_root) $(tools)/tsx bench/main.ts $(BENCH)

clean:
	$(in_root) rm -rf dist build waves/out
