/** The signals of each bus protocol and their usual names, for the monitors and for the TypeScript drivers. */

/** What a driver is about to make: any transfer, a write, or a burst. */
export type Use = 'always' | 'writes' | 'bursts';

/**
 * One signal of a protocol. Inputs for which 0 is legal, such as IDs and locks, need no role: they start at 0, and the
 * test may drive them.
 */
export interface Role {
  /** As the design sees it. */
  readonly direction: 'input' | 'output';
  /** A driver cannot work without it. */
  readonly required?: true;
  /** Other names that it goes by. */
  readonly also?: readonly string[];
  /** The transfers that would silently go wrong if the design had this signal under a name that is not recognised. */
  readonly matters?: Use;
  /** It has one bit for each byte lane. */
  readonly strobes?: true;
  readonly leastWidth?: number;
  /** The constant that a driver ties it to, unless the test has written it. */
  readonly tie?: number;
}

export type Roles = Readonly<Record<string, Role>>;

export const squeeze = (name: string): string => name.toLowerCase().replace(/[_.]/g, '');

/** A port's name as it stands, and without what house styles and generators add: `i_`, `_o`, `_bits_`, `_payload_`. */
export function spellings(name: string): string[] {
  const bare = name.replace(/_(bits|payload)(?=_)/, '');
  const forms = [bare, bare.replace(/^(i|o|io)_/i, '')];
  return [name, ...forms, ...forms.map((form) => form.replace(/_(i|o|in|out)(?=$|\.)/i, ''))].map(squeeze);
}

export const AXI_ROLES = {
  araddr: { direction: 'input', required: true },
  arlen: { direction: 'input' },
  arsize: { direction: 'input', matters: 'always' },
  arburst: { direction: 'input', leastWidth: 2, matters: 'always' },
  arvalid: { direction: 'input', required: true },
  arready: { direction: 'output', required: true },
  rdata: { direction: 'output', required: true },
  rresp: { direction: 'output', matters: 'always' },
  rlast: { direction: 'output' },
  rvalid: { direction: 'output', required: true },
  rready: { direction: 'input', matters: 'always' },
  awaddr: { direction: 'input' },
  awlen: { direction: 'input' },
  awsize: { direction: 'input', matters: 'writes' },
  awburst: { direction: 'input', leastWidth: 2, matters: 'writes' },
  awvalid: { direction: 'input' },
  awready: { direction: 'output' },
  wdata: { direction: 'input' },
  wstrb: { direction: 'input', also: ['wstrobe'], matters: 'writes', strobes: true },
  wlast: { direction: 'input', matters: 'writes' },
  wvalid: { direction: 'input' },
  wready: { direction: 'output' },
  bresp: { direction: 'output', matters: 'writes' },
  bvalid: { direction: 'output' },
  bready: { direction: 'input', matters: 'writes' },
  awakeup: { direction: 'input', tie: 1 },
} as const satisfies Roles;

export const AHB_ROLES = {
  haddr: { direction: 'input', required: true },
  htrans: { direction: 'input', required: true, leastWidth: 2 },
  hsel: { direction: 'input', also: ['hselx'], matters: 'always' },
  hwrite: { direction: 'input' },
  hsize: { direction: 'input', matters: 'always' },
  hburst: { direction: 'input', leastWidth: 3, matters: 'bursts' },
  /** A privileged data access, which is what the specification asks of a manager that cannot tell. */
  hprot: { direction: 'input', tie: 0b0011 },
  hwdata: { direction: 'input' },
  hwstrb: { direction: 'input', matters: 'writes', strobes: true },
  hready: { direction: 'input', also: ['hreadyin'], matters: 'always' },
  hreadyout: { direction: 'output', required: true, also: ['hready', 'hreadyresp'] },
  hrdata: { direction: 'output' },
  hresp: { direction: 'output', matters: 'always' },
} as const satisfies Roles;

export const APB_ROLES = {
  psel: { direction: 'input', required: true, also: ['pselx'] },
  penable: { direction: 'input', required: true },
  paddr: { direction: 'input', required: true },
  pwrite: { direction: 'input' },
  pwdata: { direction: 'input' },
  pstrb: { direction: 'input', also: ['pwstrb', 'pstrobe'], matters: 'writes', strobes: true },
  pwakeup: { direction: 'input', tie: 1 },
  prdata: { direction: 'output' },
  pready: { direction: 'output', matters: 'always' },
  pslverr: { direction: 'output', matters: 'always' },
} as const satisfies Roles;

export const WISHBONE_ROLES = {
  cyc: { direction: 'input', required: true },
  stb: { direction: 'input', required: true },
  adr: { direction: 'input', required: true, also: ['addr'] },
  we: { direction: 'input' },
  sel: { direction: 'input', matters: 'always', strobes: true },
  cti: { direction: 'input', leastWidth: 3 },
  bte: { direction: 'input', leastWidth: 2 },
  dat_w: { direction: 'input', also: ['dat', 'data', 'wdata', 'dat_mosi'] },
  dat_r: { direction: 'output', also: ['dat', 'data', 'rdata', 'dat_miso'] },
  ack: { direction: 'output', required: true },
  err: { direction: 'output' },
  rty: { direction: 'output' },
  stall: { direction: 'output', matters: 'always' },
} as const satisfies Roles;
