-- Answers each request on a valid/ready port with a word from a 03h read of its own, at half the rate of clk.
library ieee;
use ieee.std_logic_1164.all;

entity flash_reader is
  port (
    clk, rst_n, valid : in std_logic;
    addr : in std_logic_vector(23 downto 0);
    ready : out std_logic;
    rdata : out std_logic_vector(31 downto 0);
    cs_n, sclk, mosi : out std_logic;
    miso : in std_logic
  );
end entity;

architecture rtl of flash_reader is
  signal command, word : std_logic_vector(31 downto 0) := (others => '0');
  signal selected, phase, done : std_logic := '0';
  signal bits : natural range 0 to 64;
begin
  cs_n <= not selected;
  sclk <= phase;
  mosi <= command(31);
  ready <= done;
  rdata <= word(7 downto 0) & word(15 downto 8) & word(23 downto 16) & word(31 downto 24);

  process (clk)
  begin
    if rising_edge(clk) then
      done <= '0';
      if rst_n = '0' then
        selected <= '0';
        phase <= '0';
      elsif selected = '0' then
        if valid = '1' and done = '0' then
          selected <= '1';
          command <= x"03" & addr;
          bits <= 0;
        end if;
      elsif bits = 64 then
        selected <= '0';
        done <= '1';
      elsif phase = '1' then
        phase <= '0';
        command <= command(30 downto 0) & '0';
        bits <= bits + 1;
      else
        phase <= '1';
        word <= word(30 downto 0) & to_x01(miso);
      end if;
    end if;
  end process;
end architecture;
