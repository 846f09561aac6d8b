-- Two flashes, a read over the pins, and every call of the back door. MISTAKE chooses what goes wrong.
library ieee;
use ieee.std_logic_1164.all;
use work.qspi_cosim.all;

entity door_tb is
  generic (MISTAKE : string := "none"; ADDRESS : natural := 0);
end entity;

architecture bench of door_tb is
  signal cs_n : std_logic_vector(0 to 1) := "11";
  signal sclk : std_logic := '0';
  signal mosi, miso : std_logic := 'Z';
begin
  boot : entity work.qspi_cosim_flash generic map ("W25Q128JV", PULLUP => "1100")
    port map (cs_n => cs_n(0), sclk => sclk, io0 => mosi, io1 => miso);
  data : entity work.qspi_cosim_flash generic map ("GD25Q127C", PULLUP => "1100")
    port map (cs_n => cs_n(1), sclk => sclk, io0 => mosi, io1 => miso);
  miso <= 'L';

  process
    variable reply : std_logic_vector(7 downto 0);
    variable status : std_logic_vector(23 downto 0);

    -- Reads the byte at 000100h. It samples `after_fall` after each falling edge.
    procedure fetch (chip : natural; after_fall : time) is
      constant COMMAND : std_logic_vector(39 downto 0) := x"0300010000";
    begin
      wait for 100 ns;
      cs_n(chip) <= '0';
      for index in COMMAND'range loop
        mosi <= COMMAND(index);
        wait for after_fall;
        reply := reply(6 downto 0) & miso;
        wait for 20 ns - after_fall;
        sclk <= '1';
        wait for 20 ns;
        sclk <= '0';
      end loop;
      wait for 20 ns;
      cs_n(chip) <= '1';
      wait for 20 ns;
    end procedure;
  begin
    write_byte(16#100#, x"A5", name => "boot");
    write_byte(16#100#, x"3C", name => "door_tb.DATA");
    -- W25Q128JV 9.6: tCLQV is 6 ns.
    fetch(0, 6 ns);
    assert reply = x"A5" report "the byte is not valid at tCLQV";
    expect_read(16#100#, reply, 1, "boot");
    fetch(0, 5999 ps);
    assert reply = "XXXXXXXX" or reply = "LXXXXXXX" report "the byte is valid before tCLQV";
    fetch(1, 20 ns);
    expect_read(x"000100", reply, 1, "data");

    erase(0, 4096, "boot");
    assert read_byte(16#100#, "boot") = x"FF" and read_byte(16#100#, "data") = x"3C" report "erase";
    set_status(x"00001C", "data");
    power_cycle(true, "data");
    get_status(status, "data");
    assert status(7 downto 0) = x"1C" report "status";
    inject("stuck-busy", "data");

    assert MISTAKE /= "error" report "as asked, at " & integer'image(ADDRESS) severity error;
    assert MISTAKE /= "failure" report "as asked" severity failure;
    assert MISTAKE /= "warning" report "as asked" severity warning;
    if MISTAKE = "range" then
      reply(ADDRESS) := '0';
    elsif MISTAKE = "data" then
      expect_read(16#100#, "UUUU1100", 1, "data");
    elsif MISTAKE = "unnamed" then
      erase(0, 4096);
    end if;
    wait;
  end process;
end architecture;
