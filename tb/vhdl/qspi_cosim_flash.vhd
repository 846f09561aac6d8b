-- A flash with bidirectional pins, answered and checked by qspi-cosim. The package qspi_cosim has its back door.
library ieee;
use ieee.std_logic_1164.all;

entity qspi_cosim_flash is
  generic (
    PART : string := "";
    -- As --image, which overrides it.
    IMAGE : string := "";
    -- The lanes that have a pull-up on the board.
    PULLUP : std_logic_vector(3 downto 0) := "0000"
  );
  port (
    cs_n, sclk : in std_ulogic;
    reset_n : in std_ulogic := '1';
    io0, io1, io2, io3 : inout std_logic := 'Z'
  );
end entity;

architecture model of qspi_cosim_flash is
  signal host, drive : std_logic_vector(3 downto 0) := "ZZZZ";
begin
  pins : entity work.qspi_cosim_pins
    generic map (qspi_cosim_flash'path_name, PART, IMAGE)
    port map (cs_n, sclk, reset_n, host, drive);

  pad0 : entity work.qspi_cosim_pad port map (io0, drive(0), host(0));
  pad1 : entity work.qspi_cosim_pad port map (io1, drive(1), host(1));
  pad2 : entity work.qspi_cosim_pad port map (io2, drive(2), host(2));
  pad3 : entity work.qspi_cosim_pad port map (io3, drive(3), host(3));

  io0 <= 'H' when PULLUP(0) = '1' else 'Z';
  io1 <= 'H' when PULLUP(1) = '1' else 'Z';
  io2 <= 'H' when PULLUP(2) = '1' else 'Z';
  io3 <= 'H' when PULLUP(3) = '1' else 'Z';
end architecture;
