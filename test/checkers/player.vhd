-- player.v in VHDL, once for each seat: plays the steps of the file N.txt into three flashes of seat N.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity player is
  generic (SEATS : positive := 1);
end entity;

architecture bench of player is
  -- A word of hex digits, and the space after it.
  procedure read_hex (row : inout line; value : out unsigned(63 downto 0)) is
    constant DIGITS : string(1 to 16) := "0123456789abcdef";
    variable sum : unsigned(63 downto 0) := (others => '0');
    variable letter : character;
  begin
    while row'length > 0 loop
      read(row, letter);
      exit when letter = ' ';
      for digit in DIGITS'range loop
        if DIGITS(digit) = letter then
          sum := sum(59 downto 0) & to_unsigned(digit - 1, 4);
        end if;
      end loop;
    end loop;
    value := sum;
  end procedure;

  function level (value, unknown : std_ulogic) return std_ulogic is
  begin
    if unknown = '0' then
      return value;
    elsif value = '1' then
      return 'U';
    end if;
    return 'Z';
  end function;

  procedure pulse (signal pin : inout std_logic) is
  begin
    for edge in 1 to 2 loop
      for delta in 1 to 4 loop
        wait for 0 ns;
      end loop;
      pin <= not pin;
    end loop;
  end procedure;
begin
  seat : for number in 0 to SEATS - 1 generate
    signal cs_n, reset_n : std_logic := '1';
    signal sclk : std_logic := '0';
    signal data, enable : std_logic_vector(3 downto 0) := "0000";
    signal io : std_logic_vector(3 downto 0);
  begin
    io <= "HHHH";
    lanes : for lane in 0 to 3 generate
      io(lane) <= to_x01(data(lane)) when enable(lane) = '1' else 'Z';
    end generate;

    pulled : entity work.qspi_cosim_flash_split generic map (PULLUP => "1111")
      port map (cs_n, sclk, reset_n, data, enable, open);
    bare : entity work.qspi_cosim_flash_split port map (cs_n, sclk, reset_n, data, enable, open);
    pads : entity work.qspi_cosim_flash port map (cs_n, sclk, reset_n, io(0), io(1), io(2), io(3));

    process
      file steps : text open read_mode is integer'image(number) & ".txt";
      variable row : line;
      variable pause, pins : unsigned(63 downto 0);
    begin
      while not endfile(steps) loop
        readline(steps, row);
        read_hex(row, pause);
        read_hex(row, pins);
        reset_n <= pins(6);
        cs_n <= level(pins(5), pins(13));
        sclk <= level(pins(4), pins(12));
        for lane in 0 to 3 loop
          data(lane) <= level(pins(lane), pins(8 + lane));
        end loop;
        enable <= std_logic_vector(pins(19 downto 16));
        if pins(28) = '1' then pulse(sclk); end if;
        if pins(29) = '1' then pulse(cs_n); end if;
        if pins(30) = '1' then pulse(reset_n); end if;
        if pins(7) = '1' then
          enable(3) <= '1';
          pulse(data(3));
        end if;
        wait for to_integer(pause(53 downto 24)) * 16#100_0000# ps + to_integer(pause(23 downto 0)) * 1 ps;
      end loop;
      wait;
    end process;
  end generate;
end architecture;
