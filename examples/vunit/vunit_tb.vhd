library ieee;
use ieee.std_logic_1164.all;

library vunit_lib;
context vunit_lib.vunit_context;

use work.qspi_cosim.all;

entity vunit_tb is
  generic (runner_cfg : string);
end entity;

architecture bench of vunit_tb is
  signal clk, rst_n, valid : std_logic := '0';
  signal ready, cs_n, sclk, mosi, miso : std_logic;
  signal addr : std_logic_vector(23 downto 0);
  signal rdata : std_logic_vector(31 downto 0);
begin
  dut : entity work.flash_reader port map (clk, rst_n, valid, addr, ready, rdata, cs_n, sclk, mosi, miso);

  flash : entity work.qspi_cosim_flash
    generic map (PART => "W25Q128JV", PULLUP => "1100")
    port map (cs_n => cs_n, sclk => sclk, io0 => mosi, io1 => miso);

  clk <= not clk after 10 ns;
  rst_n <= '1' after 100 ns;

  process
    procedure fetch (address : std_logic_vector) is
    begin
      addr <= address;
      valid <= '1';
      wait until rising_edge(clk) and ready = '1';
      valid <= '0';
      expect_read(address, rdata, 4);
    end procedure;
  begin
    test_runner_setup(runner, runner_cfg);
    while test_suite loop
      if run("reads_a_written_byte") then
        write_byte(16#100#, x"A5");
        fetch(x"000100");
        check_equal(rdata(7 downto 0), std_logic_vector'(x"A5"));
      elsif run("reads_the_last_word") then
        write_byte(16#FFFFFF#, x"3C");
        fetch(x"FFFFFC");
      end if;
    end loop;
    test_runner_cleanup(runner);
  end process;
end architecture;
