/** What each AC parameter measures, and what other datasheets call it. */
import { allParts } from '../../model/parts/index.js';
import type { AcParameters } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';

export const MEANINGS: Record<keyof AcParameters, string> = {
  tCLH: 'SCLK high',
  tCLL: 'SCLK low',
  clockDuty: 'SCLK high and low, of the shortest period',
  tSLCH: 'CS# fall to SCLK rise',
  tSLCH2: 'CS# fall to SCLK rise, for a DTR read',
  tCHSH: 'SCLK rise to CS# rise',
  tCHSH2: 'SCLK rise to CS# rise, for a DTR read',
  tSHCH: 'CS# rise to SCLK rise',
  tSHCH2: 'CS# rise to SCLK rise, after a DTR read',
  tCHSL: 'SCLK rise to CS# fall',
  tSHSL: 'CS# high',
  tSHSL2: 'CS# high after a command that is no read',
  tCEM: 'CS# low, at most',
  tDVCH: 'data setup',
  tCHDX: 'data hold',
  tCLQV: 'SCLK fall to output valid',
  tCLQX: 'output hold',
  tSHQZ: 'CS# rise to output off',
  tHLCH: 'HOLD# fall to SCLK rise',
  tHHCH: 'HOLD# rise to SCLK rise',
  tCHHL: 'SCLK rise to HOLD# fall',
  tCHHH: 'SCLK rise to HOLD# rise',
  tHLQZ: 'HOLD# fall to output off',
  tHHQX: 'HOLD# rise to output on',
  tWHSL: 'WP# setup',
  tSHWL: 'WP# hold',
  tRLRH: 'RESET# low',
  tRHSL: 'RESET# rise to CS# fall',
  tRB: 'recovery from RESET#',
  tRB2: 'recovery from RESET# when busy',
  tVSL: 'power-on to first command',
  tPUW: 'power-on to first write',
  tDP: 'into deep power-down',
  tCRDP: 'the pulse of CS# that wakes it',
  tRES1: 'out of deep power-down',
  tRES2: 'the same, with the ID read',
  tSUS: 'suspend',
  tRS: 'resume to next suspend',
  tRS2: 'the same, to make progress (typical)',
  tWIP: 'resume to WIP=1',
  tQEN: 'into QPI, or QE set at once',
  tQEX: 'back from either',
  tRST: 'software reset',
  tRST_E: 'software reset from an erase',
  tW: 'status write',
  tWV: 'the same, where no non-volatile bit changes',
  tWNVCR: 'non-volatile configuration write',
  tPOTP: 'OTP program',
  tEOTP: 'security register erase',
  tBP1: 'program, first byte or group',
  tBP2: 'program, each further one',
  tPP: 'page program',
  tSE: '4 KiB erase',
  tBE1: '32 KiB block erase',
  tBE2: '64 KiB block erase',
  tCE: 'chip erase',
};

/** Symbols of datasheets, beside those that the built-in parts list under `symbols`. */
const OTHER_SYMBOLS: readonly (readonly [ours: keyof AcParameters, theirs: string])[] = [
  ['tRES1', 'tRDP'],
  ['tRES1', 'tRES'],
  ['tRES2', 'tRES'],
  ['tBE1', 'tBE'],
  ['tBE2', 'tBE'],
  ['tBP1', 'tBP'],
];

/**
 * Advice on an unknown symbol. Similar spelling is misleading: tRDP is the time out of deep power-down, and tDP the
 * time into it.
 */
export function symbolAdvice(typed: string): string {
  const same = (symbol: string): boolean => symbol.toLowerCase() === typed.toLowerCase();
  const ours = Object.keys(MEANINGS) as (keyof AcParameters)[];
  const inOtherCase = ours.find(same);
  if (inOtherCase) return `did you mean "${inOtherCase}"?`;
  const pairs = [...allParts().flatMap(({ symbols = {} }) => Object.entries(symbols)), ...OTHER_SYMBOLS];
  const meant = ours.filter((symbol) =>
    pairs.some(([own, theirs]) => own === symbol && theirs.split(/[ ,/]+/).some(same)),
  );
  if (meant.length === 0)
    return `the symbols are ${ours.join(', ')}, and \`qspi-cosim parts PART\` says what each measures`;
  const choices = meant.map((symbol) => `"${symbol}" (${MEANINGS[symbol]})`);
  return `did you mean ${listed(choices, 'or')}?`;
}
