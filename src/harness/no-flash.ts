/** The error of a live run to which no flash connected. `suggestion` names a model of the bench's own. */
export function noFlash(suggestion: string | undefined, isCommand = false): string {
  const needs = isCommand ? 'the command must run a simulation, whose design has' : 'the design needs';
  return (
    `no flash traffic seen: no flash connected; ${suggestion ?? `${needs} a qspi_cosim_flash or qspi_cosim_flash_split`}. ` +
    'Or dump the pins, and give the waveform to `qspi-cosim check`'
  );
}
