sim: boot_tb.vvp
	vvp -n boot_tb.vvp

boot_tb.vvp: boot_tb.v boot_reader.v spiflash.v
	iverilog -o $@ $^
