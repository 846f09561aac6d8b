/**
 * The program that `exec` runs before each call of Verilator. It prints the flags for the design's time scale, and says
 * at once if the design holds no flash. Its arguments are the modules to replace or to watch.
 */
import { preprocessed, runningCall } from './preprocess.js';
import { timescaleFlags } from './timescale.js';

const call = runningCall();
const design = call && call.args.sources.length > 0 ? preprocessed(call) : '';
if (call && design !== '') {
  const { libraries, timescales } = call.args;
  if (timescales.length === 0) console.log(timescaleFlags(design, libraries).join(' '));
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : ['qspi_cosim_flash'];
  if (libraries.length === 0 && !wanted.some((module) => design.includes(module))) {
    console.error(
      `qspi-cosim: this design has no ${wanted.join(' or ')}. Unless its harness opens a flash of ours, nothing will be checked: ` +
        "name the bench's model with --replace or --watch, or give a waveform to `qspi-cosim check`",
    );
  }
}
