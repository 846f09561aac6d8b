-- The back door of the flashes, which moves no pin and takes no time. VHDL cannot call into an instance, so where a
-- design has several flashes, `name` says which: its label, or its whole path, such as "tb.board.boot".
library ieee;
use ieee.std_logic_1164.all;

package qspi_cosim is
  impure function read_byte (address : natural; name : string := "") return std_logic_vector;
  procedure write_byte (address : natural; data : std_logic_vector(7 downto 0); name : string := "");
  procedure erase (address, length : natural; name : string := "");
  -- As --image.
  procedure load (image : string; name : string := "");
  -- S23 to S0.
  procedure get_status (status : out std_logic_vector(23 downto 0); name : string := "");
  procedure set_status (status : std_logic_vector(23 downto 0); name : string := "");
  -- As --fault.
  procedure inject (fault : string; name : string := "");
  -- If `settled`, tVSL counts as met.
  procedure power_cycle (settled : boolean := false; name : string := "");
  -- The controller returned `data` for `bytes` bytes of the flash from `address`, the first in the rightmost bits.
  procedure expect_read (address : natural; data : std_logic_vector; bytes : positive; name : string := "");
  procedure expect_read (address, data : std_logic_vector; bytes : positive; name : string := "");
end package;

library ieee;
use ieee.numeric_std.all;
use work.qspi_cosim_shim.all;

package body qspi_cosim is
  impure function ask (name, method : string; first, second : integer := 0; text : string := "") return integer is
  begin
    put(name);
    put(method);
    put(text);
    return back_door(now, first, second);
  end function;

  procedure tell (name, method : string; first, second : integer := 0; text : string := "") is
    constant reply : integer := ask(name, method, first, second, text);
  begin
  end procedure;

  function number (bits : std_logic_vector) return natural is
  begin
    assert not is_x(bits) report "the flash's back door was given a value with U, X or Z in it" severity failure;
    return to_integer(to_01(unsigned(bits)));
  end function;

  impure function read_byte (address : natural; name : string := "") return std_logic_vector is
  begin
    return std_logic_vector(to_unsigned(ask(name, "read", address, 1), 8));
  end function;

  procedure write_byte (address : natural; data : std_logic_vector(7 downto 0); name : string := "") is
  begin
    tell(name, "write_byte", address, number(data));
  end procedure;

  procedure erase (address, length : natural; name : string := "") is
  begin
    tell(name, "erase", address, length);
  end procedure;

  procedure load (image : string; name : string := "") is
  begin
    tell(name, "load", text => image);
  end procedure;

  procedure get_status (status : out std_logic_vector(23 downto 0); name : string := "") is
  begin
    status := std_logic_vector(to_signed(ask(name, "get_status"), 32)(23 downto 0));
  end procedure;

  procedure set_status (status : std_logic_vector(23 downto 0); name : string := "") is
  begin
    tell(name, "set_status", number(status));
  end procedure;

  procedure inject (fault : string; name : string := "") is
  begin
    tell(name, "inject", text => fault);
  end procedure;

  procedure power_cycle (settled : boolean := false; name : string := "") is
  begin
    tell(name, "power_cycle", boolean'pos(settled));
  end procedure;

  procedure expect_read (address : natural; data : std_logic_vector; bytes : positive; name : string := "") is
    type digit_table is array (std_ulogic) of character;
    constant DIGIT : digit_table := ('0' | 'L' => '0', '1' | 'H' => '1', others => 'x');
    alias bits : std_logic_vector(1 to data'length) is data;
    variable digits : string(bits'range);
  begin
    for index in bits'range loop
      digits(index) := DIGIT(bits(index));
    end loop;
    tell(name, "expect_read", address, bytes, digits);
  end procedure;

  procedure expect_read (address, data : std_logic_vector; bytes : positive; name : string := "") is
  begin
    expect_read(number(address), data, bytes, name);
  end procedure;
end package body;
