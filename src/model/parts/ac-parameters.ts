/** The times of an AC table, in picoseconds, by our symbols. */

/**
 * tWNVCR: a write of non-volatile configuration. tPOTP: a program of the security registers, where that is not tPP.
 * tEOTP: an erase of one, where that is not tSE. tWV: a register write that changes no non-volatile bit, where that is quicker than tW.
 */
export type BusySymbol = UsualBusySymbol | 'tWNVCR' | 'tPOTP' | 'tEOTP' | 'tWV';
type UsualBusySymbol = 'tW' | 'tPP' | 'tSE' | 'tBE1' | 'tBE2' | 'tCE';

export interface BusyTime {
  readonly typ: number;
  readonly max: number;
}

/** One column of the AC table. A parameter that the datasheet lacks is absent or, where it must be present, 0. */
export interface AcParameters extends Readonly<Record<UsualBusySymbol, BusyTime>> {
  readonly tWNVCR?: BusyTime;
  readonly tPOTP?: BusyTime;
  readonly tEOTP?: BusyTime;
  readonly tWV?: BusyTime;
  /** With `clockDuty`, tCLH and tCLL are that share of the shortest period allowed. */
  readonly tCLH?: number;
  readonly tCLL?: number;
  readonly clockDuty?: number;
  readonly tSLCH: number;
  readonly tCHSH: number;
  readonly tSHCH: number;
  /** The same three for a DTR read, if they are longer. */
  readonly tSLCH2?: number;
  readonly tCHSH2?: number;
  readonly tSHCH2?: number;
  readonly tCHSL: number;
  readonly tSHSL: number;
  /** tSHSL after a command that is no read, if that differs. */
  readonly tSHSL2?: number;
  /** The longest that CS# may be low. */
  readonly tCEM?: number;
  readonly tDVCH: number;
  readonly tCHDX: number;
  readonly tCLQV: number;
  readonly tCLQX: number;
  readonly tSHQZ: number;
  readonly tHLCH?: number;
  readonly tHHCH?: number;
  readonly tCHHL?: number;
  readonly tCHHH?: number;
  readonly tHLQZ?: number;
  readonly tHHQX?: number;
  readonly tWHSL?: number;
  readonly tSHWL?: number;
  readonly tRLRH?: number;
  readonly tRHSL?: number;
  readonly tRB?: number;
  /** tRB where the reset ends an operation, if that differs. */
  readonly tRB2?: number;
  readonly tVSL: number;
  /** Power-on to the first write enable or write. */
  readonly tPUW?: number;
  readonly tDP: number;
  /** The shortest pulse of CS# that ends deep power-down, on a part that any pulse wakes. tRES1 follows it. */
  readonly tCRDP?: number;
  readonly tRES1: number;
  readonly tRES2: number;
  readonly tSUS: number;
  readonly tRS?: number;
  /** How long an operation must run after a resume to get any further, if that is longer than tRS. */
  readonly tRS2?: number;
  /** How long after a resume WIP may still read 0. The symbol is ours: the datasheets give it none. */
  readonly tWIP?: number;
  /** The wait after a command that enters QPI or sets QE at once, and after one that undoes that. */
  readonly tQEN?: number;
  readonly tQEX?: number;
  readonly tRST: number;
  readonly tRST_E: number;
  readonly tBP1?: BusyTime;
  readonly tBP2?: BusyTime;
}
