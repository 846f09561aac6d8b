-- What the flash entities and their back door share: the calls into tb/library. Not for use on its own.
-- qspi-cosim analyses a copy of this file, in which the library's name is its path.
package qspi_cosim_shim is
  -- Hands over one text argument of the next call.
  procedure put (text : string);

  -- Takes the texts: the instance's path, its PART and its IMAGE. Gives the flash's number.
  impure function declare_flash (picosecond : time) return integer;
  attribute foreign of declare_flash : function is "VHPIDIRECT qspi_cosim.so qspi_library_declare";

  -- Lets a cocotb test reach the flashes.
  procedure serve_cocotb;
  attribute foreign of serve_cocotb : procedure is "VHPIDIRECT qspi_cosim.so qspi_library_serve_cocotb";

  -- The pin word of src/model/pins.ts goes in. Four unknown bits, the values and the enables come out.
  impure function step (flash : integer; moment : time; pins : integer) return integer;
  attribute foreign of step : function is "VHPIDIRECT qspi_cosim.so qspi_library_step";

  -- When the lanes may next change by themselves, or time'high.
  impure function due (flash : integer) return time;
  attribute foreign of due : function is "VHPIDIRECT qspi_cosim.so qspi_library_due";

  -- Takes the texts: the flash's name, a method of src/sim/bridge/back-door.ts, and that method's text.
  impure function back_door (moment : time; first, second : integer) return integer;
  attribute foreign of back_door : function is "VHPIDIRECT qspi_cosim.so qspi_library_back_door";

  procedure put_code (code : integer);
  attribute foreign of put_code : procedure is "VHPIDIRECT qspi_cosim.so qspi_library_put";
end package;

package body qspi_cosim_shim is
  -- How a string is passed to C differs between back ends. How an integer is does not.
  procedure put (text : string) is
  begin
    for index in text'range loop
      put_code(character'pos(text(index)));
    end loop;
    put_code(0);
  end procedure;

  -- VHDL wants a body for each foreign subprogram. None of these runs under GHDL.
  constant NOT_GHDL : string := "qspi-cosim: this simulator does not call VHPIDIRECT subprograms; GHDL does";

  impure function declare_flash (picosecond : time) return integer is
  begin
    report NOT_GHDL severity failure;
    return 0;
  end function;

  impure function step (flash : integer; moment : time; pins : integer) return integer is
  begin
    return 0;
  end function;

  impure function due (flash : integer) return time is
  begin
    return time'high;
  end function;

  impure function back_door (moment : time; first, second : integer) return integer is
  begin
    return 0;
  end function;

  procedure serve_cocotb is
  begin
  end procedure;

  procedure put_code (code : integer) is
  begin
  end procedure;
end package body;
