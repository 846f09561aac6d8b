# Builds that know nothing of qspi-cosim. BENCH is this folder.
icarus:
	iverilog -g2012 -o id.vvp $(BENCH)/id_tb.v
	vvp -n id.vvp $(ARGS)

harness: obj_dir/Vpins_top
	$< $(ARGS)

obj_dir/Vpins_top:
	verilator --cc --exe --build -j 2 -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0" $(BENCH)/pins_top.v $(BENCH)/harness.cpp
