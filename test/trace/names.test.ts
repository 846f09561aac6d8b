import { expect } from 'chai';
import { chipPort } from '../../src/trace/find/names.js';

describe("the ports of makers' flash models", () => {
  const ports = {
    cs: 'csb CSn CEb S CS_N CSNeg nCS CS# qspi_cs_n i_cs_n ce_n',
    sclk: 'C SCK CLK SCLK flash_clk sclk_i',
    reset: 'RESET RESETn RSTNeg RESET_N',
    io: 'io dq SIO data',
    io0: 'DIO DI SI D DQ0 SIO0 io0 mosi qspi_io0 SI_IO0',
    io1: 'DO SO Q DQ1 SIO1 miso',
    io2: 'WPn WP W W_N WPNeg Vpp_W_DQ2 SIO2',
    io3: 'HOLDn HOLD HOLDNeg HOLD_DQ3 RESET_DQ3 IO3_RESETNeg',
    none: 'Vcc vss clk_en state io_oe cs_count',
  };
  for (const [pin, names] of Object.entries(ports)) {
    it(`knows ${pin}`, () => {
      for (const name of names.split(' ')) {
        const port = chipPort(name);
        expect(`${port?.pin ?? 'none'}${port?.lane ?? ''}`, name).to.equal(pin);
      }
    });
  }
});
