-- One bidirectional lane of qspi_cosim_flash, which tells the host's drive from the flash's own. Not for use on its own.
--
-- A host that drives the same level as the flash does not show on the pad. So when anything else assigns the pad while
-- the flash drives it, the flash lets go for one delta cycle and looks. It does so one tick of the simulator later,
-- when no clock has an edge.
library ieee;
use ieee.std_logic_1164.all;

entity qspi_cosim_pad is
  port (
    pad : inout std_logic := 'Z';
    drive : in std_ulogic;
    -- The pad as it would be without the flash.
    host : out std_ulogic := 'Z'
  );
end entity;

architecture probing of qspi_cosim_pad is
  constant TICK : time := time'val(1);
  signal assigned : bit;
begin
  assigned <= pad'transaction;

  process
    variable own, seen : std_ulogic := 'Z';
    variable since : time;
    variable moved : boolean;
  begin
    moved := drive /= own;
    own := drive;
    since := now;
    pad <= own;
    wait for 0 ns;
    if own = 'Z' then
      while drive = 'Z' loop
        seen := pad;
        host <= seen;
        wait on drive, pad;
      end loop;
    elsif drive = own then
      -- A host that may be on the lane is looked for after each of the flash's own changes too.
      if not moved or (pad = own and resolved(std_ulogic_vector'(seen, 'W')) = 'W') then
        -- A model of an I/O buffer assigns the pad again after each change of it, so such an assignment is ignored.
        wait on drive, assigned until drive /= own or now > since;
      end if;
      if pad'last_active = 0 ns then
        wait for TICK;
        pad <= 'Z';
        wait for 0 ns;
        seen := pad;
        host <= seen;
      end if;
    end if;
  end process;
end architecture;
