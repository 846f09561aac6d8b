/** The assumptions that a verdict makes because an option was not given. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { shellWord } from '../../support/shell.js';
import type { Premise } from '../result.js';

/** Had the supply risen at the start of the run, this command would have come too early. */
export function powerUpPremise(flash: FlashView, { startPs, command }: Frame): Premise | undefined {
  const { powerOnPs, start } = flash.config;
  const { tVSL, tPUW = 0 } = flash.state.limits;
  const writes = command?.action === 'write-enable' && tPUW > tVSL;
  const limitPs = writes ? tPUW : tVSL;
  if (startPs >= limitPs || powerOnPs !== undefined || !start.includes('standby')) return undefined;
  return { id: 'power-up', message: `${writes ? 'tPUW' : 'tVSL'} not checked`, flag: '--power-on' };
}

export const SAMPLE_POINT: Premise = {
  id: 'sample-point',
  message: 'sample point assumed',
  flag: '--sample',
};

/** `options` would watch a port that the design seems to have. */
export function dataNotCompared(options: readonly string[] = ['--bus']): Premise {
  return { id: 'data-not-compared', message: 'data not compared', flag: options.map(shellWord).join(' ') };
}
