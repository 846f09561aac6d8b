import { expect } from 'chai';
import { likelyPorts } from '../../../src/trace/bus/find.js';
import { complaint } from '../../testbench/designs.js';
import { variablesOf, watch } from './cycles.js';

const AHB = 'xip_haddr[24:0] xip_htrans[1:0] xip_hrdata[31:0] xip_hreadyout';
const APB = 'apb_paddr[7:0] apb_psel apb_penable apb_prdata[31:0]';
const native = (prefix: string) =>
  ['valid', 'ready', 'addr[31:0]', 'rdata[31:0]'].map((name) => prefix + name).join(' ');

describe('binding --bus', () => {
  const BOUND = [
    [
      `clk rst_n qspi_reset_n ${APB} ${AHB}`,
      'tb.dut',
      'tb.dut.xip_* (AHB-Lite; 32 bits on xip_hrdata; clock clk; reset !rst_n)',
    ],
    [`clk ${APB} ${AHB}`, 'dut.apb_', 'tb.dut.apb_* (APB; 32 bits on apb_prdata; clock clk)'],
    [
      'S_AXI_ACLK ext_spi_clk S_AXI_ARESETN S_AXI_ARADDR[31:0] S_AXI_ARVALID S_AXI_ARREADY S_AXI_RVALID S_AXI_RDATA[63:0]',
      'tb.dut.s_axi_',
      'tb.dut.S_AXI_* (AXI4-Lite; 64 bits on S_AXI_RDATA; clock S_AXI_ACLK; reset !S_AXI_ARESETN)',
    ],
    [
      'clock reset io_ar_valid io_ar_ready io_ar_bits_addr[31:0] io_ar_bits_len[7:0] io_r_valid io_r_bits_data[15:0]',
      'dut',
      'tb.dut (AXI4; 16 bits on io_r_bits_data; clock clock; reset reset)',
    ],
    [
      'i_clk i_wb_stb i_cfg_stb i_wb_addr[23:2] i_wb_data[7:0] o_wb_data[31:0] o_wb_ack o_wb_stall',
      'dut.i_wb_',
      'tb.dut.wb_* (pipelined Wishbone; 32 bits on o_wb_data; clock i_clk; addresses count words)',
    ],
    [
      'wb_clk_i wb_rst_i wbm_stb_o wbm_adr_o[31:1] wbm_dat_o[7:0] wbm_dat_i[15:0] wbm_ack_i',
      'dut',
      'tb.dut.wbm_* (Wishbone; 16 bits on wbm_dat_i; clock wb_clk_i; reset wb_rst_i; addresses count words)',
    ],
    [
      'clk_i rst_ni instr_req_i instr_gnt_o instr_addr_i[31:0] instr_rvalid_o instr_rdata_o[31:0]',
      'dut',
      'tb.dut.instr_* (OBI; 32 bits on instr_rdata_o; clock clk_i; reset !rst_ni)',
    ],
    ['clk stb_i adr_i[31:0] dat_o[7:0] ack_o stall', 'dut', 'tb.dut (Wishbone; 8 bits on dat_o; clock clk)'],
    [`clk ${native('')} ${AHB}`, 'dut', 'tb.dut.xip_* (AHB-Lite; 32 bits on xip_hrdata; clock clk)'],
    [`clk ${native('')} ${AHB}`, 'dut,valid=valid', 'tb.dut (valid/ready; 32 bits on rdata; clock clk)'],
    [`tb.clk ${native('tb.bus.')}`, 'tb.bus', 'tb.bus (valid/ready; 32 bits on rdata; clock tb.clk)'],
    [
      'fast slow rst valid ready addr[31:0] dout[15:0]',
      'dut,clock=~slow,reset=!rst,rdata=dout[7:0]',
      'tb.dut (valid/ready; 8 bits on dout[7:0]; clock ~slow; reset !rst)',
    ],
  ];
  for (const [signals, bus, description] of BOUND) {
    it(`finds ${description}`, async () => expect((await watch({ signals, bus })).description).to.equal(description));
  }

  const REFUSED = [
    [`clk ${AHB}`, 'tb.dot', 'tb.dot has no port|there is no instance tb.dot. There are tb.dut'],
    [
      'clk go where[7:0]',
      'dut',
      'Give it as clock=C,valid=V,address=A,data=D. The signals found there are clk, go, where',
    ],
    [`clk ${AHB.replace('hrdata', 'dout')}`, 'dut', 'looks like AHB-Lite without hrdata: add ,hrdata=SIGNAL'],
    [`clk ${native('a_')} ${native('b_')}`, 'dut', 'several ports: name one of tb.dut.a_ or tb.dut.b_'],
    [`clk ${native('')} ${native('b_')}`, 'dut', 'name one of tb.dut,valid=valid or tb.dut.b_'],
    [`tick ${AHB}`, 'dut', 'shows no clock: add ,clock=SIGNAL'],
    [`one_clk two_clk ${AHB}`, 'dut', 'clock could be one_clk or two_clk'],
    [`clk ${AHB}`, 'dut,hrdata=xip_haddr', 'xip_haddr has 25 bits'],
    [`clk ${AHB}`, 'dut,hrdat=xip_hrdata', 'did you mean "hrdata"'],
    [`clk ${AHB}`, 'dut,clock=1', 'never changes'],
    [`clk ${AHB}`, 'dut,clock=xip_htrans', 'has 2 bits; give one'],
    [`clk ${AHB}`, "dut,hsel=2'd7", 'not a number that fits its size'],
    [`clk ${AHB}`, 'dut,hsel={clk', 'lacks a }'],
    [`clk ${AHB}`, 'clock=clk,valid=xip_hreadyout', 'lacks address and data'],
    [`clk ${AHB}`, 'dut,xip', 'names no port'],
  ];
  for (const [signals, bus, message] of REFUSED) {
    it(`refuses ${bus}: ${message}`, async () =>
      expect(await complaint(watch({ signals, bus }))).to.match(new RegExp(message)));
  }

  it('suggests the port for memory of the innermost module that has the pins of a flash', async () => {
    const outer = `tb.clk tb.flash_csb tb.flash_clk ${native('tb.mem_')} ${native('tb.ram.')}`;
    expect(likelyPorts(await variablesOf(`${outer} cs_n sclk ${APB} ${AHB}`))).to.deep.equal(['tb.dut.xip_']);
    expect(likelyPorts(await variablesOf(`clk cs_n sclk ${APB}`))).to.deep.equal([]);
  });

  it('suggests an APB port only where it seems to map the flash', async () => {
    const portsOf = async (top: number, more: string) =>
      likelyPorts(await variablesOf(`clk cs_n sclk ${APB.replace('[7:', `[${top}:`)}${more}`));
    const writes = ' apb_pwrite apb_pwdata[31:0]';
    expect([await portsOf(23, writes), await portsOf(31, ''), await portsOf(31, writes)]).to.eql([
      ['tb.dut'],
      ['tb.dut'],
      [],
    ]);
  });
});
