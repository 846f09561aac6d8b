-- Asks flash_reader for a few words. It checks nothing itself: --bus reader_tb.dut does that.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity reader_tb is
  generic (PERIOD_PS : positive := 20000);
end entity;

architecture bench of reader_tb is
  signal clk, rst_n, valid, finished : std_logic := '0';
  signal ready, cs_n, sclk, mosi, miso : std_logic;
  signal addr : std_logic_vector(23 downto 0) := (others => '0');
begin
  dut : entity work.flash_reader port map (clk, rst_n, valid, addr, ready, open, cs_n, sclk, mosi, miso);

  flash : entity work.qspi_cosim_flash
    generic map (PART => "W25Q128JV", PULLUP => "1100")
    port map (cs_n => cs_n, sclk => sclk, io0 => mosi, io1 => miso);

  clk <= not clk after PERIOD_PS * 1 ps / 2 when finished = '0';
  rst_n <= '1' after 100 ns;

  process
  begin
    for word in 0 to 3 loop
      wait until rising_edge(clk) and rst_n = '1';
      valid <= '1';
      addr <= std_logic_vector(to_unsigned(16#1000# * word, 24));
      wait until rising_edge(clk) and ready = '1';
      valid <= '0';
    end loop;
    finished <= '1' after 100 ns;
    wait;
  end process;
end architecture;
