/** `qspi-cosim serve`: the flash for a simulation that has started it, as the Python package does under a plain make. */
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { explain } from '../../harness/explain.js';
import { Bridge } from '../../sim/bridge/server.js';
import { withResults } from '../../sim/cocotb.js';
import type { Invocation } from '../invocation.js';
import { judge } from '../judge.js';

/** FILE gets the socket's path and the level that fails. The simulation ends our input with the name of cocotb's results. */
export async function main(call: Invocation): Promise<number> {
  const [name, file] = call.args;
  return judge(call, { kind: 'exec', name }, async (session, interrupt) => {
    const bridge = await Bridge.open(session);
    const signal = AbortSignal.any([bridge.signal, interrupt]);
    signal.addEventListener('abort', () => process.stdin.destroy());
    fs.writeFileSync(`${file}.new`, `${bridge.env.QSPI_COSIM_SOCKET}\n${session.settings.failOn}\n`, { flag: 'wx' });
    fs.renameSync(`${file}.new`, file);
    const results = await text(process.stdin).catch(() => '');
    await bridge.close();
    if (signal.aborted) return { error: explain(signal.reason) };
    return results ? withResults({}, [results], false) : { error: 'the simulator crashed, or was ended by a signal' };
  });
}
