-- uio_top.v in VHDL.
library ieee;
use ieee.std_logic_1164.all;

entity uio_top is
  port (
    level, enable, uio_in : in std_logic_vector(7 downto 0);
    uio_out, uio_oe, seen : out std_logic_vector(7 downto 0);
    pads : inout std_logic_vector(3 downto 0)
  );
end entity;

architecture wires of uio_top is
begin
  uio_out <= level;
  uio_oe <= enable;
  seen <= uio_in;
  pads <= "ZZZZ";
end architecture;
