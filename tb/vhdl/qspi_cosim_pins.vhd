-- What the two flash entities share: tells the shim of the pins, and gives what the flash drives. Not for use on its own.
library ieee;
use ieee.std_logic_1164.all;
use work.qspi_cosim_shim.all;

entity qspi_cosim_pins is
  generic (PATH, PART, IMAGE : string);
  port (
    cs_n, sclk, reset_n : in std_ulogic;
    -- The lanes as they would be without the flash. L, H and W are resistors, and all but those and Z is the host.
    host : in std_logic_vector(3 downto 0);
    drive : out std_logic_vector(3 downto 0) := "ZZZZ"
  );
end entity;

architecture shim of qspi_cosim_pins is
  impure function declared return integer is
  begin
    serve_cocotb;
    put(PATH);
    put(PART);
    put(IMAGE);
    return declare_flash(1 ps);
  end function;

  -- Set before any process can use the back door.
  constant FLASH : integer := declared;

  -- A pin's bits in the pin word, for the lowest pin: its value, that it is unknown, and that the host drives it.
  type bits_table is array (std_ulogic) of natural;
  constant LEVEL : bits_table := ('0' | 'L' => 0, '1' | 'H' => 1, 'Z' => 16#100#, others => 16#101#);
  constant DRIVEN : bits_table := ('Z' | 'L' | 'H' | 'W' => 0, others => 16#10000#);
begin
  process
    variable pins, answer, last : integer := 0;
    variable alarm : time;
  begin
    -- A RESET# that nothing drives is one that the board does not use.
    if reset_n = 'Z' then
      pins := 4;
    else
      pins := 4 * LEVEL(reset_n);
    end if;
    pins := pins + 2 * LEVEL(cs_n) + LEVEL(sclk);
    for lane in 3 downto 0 loop
      pins := 2 * pins + LEVEL(host(lane)) + DRIVEN(host(lane));
    end loop;

    answer := step(FLASH, now, pins);
    if answer /= last then
      last := answer;
      for lane in 0 to 3 loop
        if answer mod 2 = 0 then
          drive(lane) <= 'Z';
        elsif answer / 16#100# mod 2 = 1 then
          drive(lane) <= 'X';
        else
          drive(lane) <= to_x01(bit'val(answer / 16#10# mod 2));
        end if;
        answer := answer / 2;
      end loop;
    end if;

    alarm := due(FLASH);
    if alarm = time'high then
      wait on cs_n, sclk, reset_n, host;
    else
      wait on cs_n, sclk, reset_n, host for alarm - now;
    end if;
  end process;
end architecture;
