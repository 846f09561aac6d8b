-- A flash for a host whose pads are not in the simulation, answered and checked by qspi-cosim. The three buses are IO3
-- to IO0 as the host sees them. The package qspi_cosim has its back door.
library ieee;
use ieee.std_logic_1164.all;

entity qspi_cosim_flash_split is
  generic (
    PART : string := "";
    -- The lanes that have a pull-up on the board: undriven, they read 1 and do not float.
    PULLUP : std_logic_vector(3 downto 0) := "0000";
    -- As --image, which overrides it.
    IMAGE : string := ""
  );
  port (
    cs_n, sclk : in std_ulogic;
    reset_n : in std_ulogic := '1';
    host_out, host_oe : in std_logic_vector(3 downto 0);
    host_in : out std_logic_vector(3 downto 0)
  );
end entity;

architecture model of qspi_cosim_flash_split is
  signal host, drive : std_logic_vector(3 downto 0) := "ZZZZ";
begin
  pins : entity work.qspi_cosim_pins
    generic map (qspi_cosim_flash_split'path_name, PART, IMAGE)
    port map (cs_n, sclk, reset_n, host, drive);

  lanes : for lane in 0 to 3 generate
    host(lane) <= to_x01(host_out(lane)) when to_x01(host_oe(lane)) = '1' else
                  'X' when to_x01(host_oe(lane)) = 'X' else
                  'H' when PULLUP(lane) = '1' else 'Z';
    host_in(lane) <= to_x01z(resolved(std_ulogic_vector'(host(lane), drive(lane))));
  end generate;
end architecture;
