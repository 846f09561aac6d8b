# Static timing of netlist.v under flash.sdc. It writes the netlist's delays, and says whether timing is met.
read_liberty $::env(LIBERTY)
read_verilog $::env(BUILD)/netlist.v
link_design chip
read_sdc $::env(BUILD)/flash.sdc
write_sdf -digits 3 $::env(BUILD)/netlist.sdf

set failed 0
foreach {path setup hold} {
  {-to $data_out}  tDVCH tCHDX
  {-fall_to $cs}   tSLCH tCHSL
  {-rise_to $cs}   tSHCH tCHSH
  {-from $data_in} tCLQV tCLQX
  {-from $clock -to $clock} {core setup} {core hold}
} {
  foreach bound {max min} name [list $setup $hold] {
    set slack [get_property [lindex [eval find_timing_paths -path_delay $bound -sort_by_slack $path] 0] slack]
    puts [format "%-10s slack %7.3f ns" $name $slack]
    if {$slack < 0} { set failed 1 }
  }
}
if {!$failed} { puts "timing is met" }
