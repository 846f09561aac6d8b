/** What is special about the VCD of Vivado's ILA: its ticks are samples, and it joins its windows as if no time passed. */
import { HIGH, type Waveform, X } from '../../waveform.js';
import { derivePass } from '../../derive.js';

export const isIla = (origin: string): boolean => /^(?:Vivado v\d|ChipScoPy)/m.test(origin);

/** `_WINDOW` flips with each window, and `_GAP` is high where samples were lost. */
export function withWindows(vcd: Waveform): Waveform {
  const [window, gap] = ['_WINDOW', '_GAP'].map((mark) => {
    const variable = vcd.variables.filter(({ name }) => name === mark).at(0);
    return variable && { code: variable.code, offset: 0 };
  });
  if (!window) return vcd;
  return {
    ...vcd,
    scan(pass) {
      let [last, lastPs] = [X, 0];
      const inputs = [window, gap ?? window, ...pass.probes.list];
      return derivePass(vcd, pass, { inputs }, ({ timePs, levelOf, out }) => {
        if (last !== X && levelOf(window) !== last) {
          out.moveTo(Math.max(lastPs, timePs - Math.ceil(vcd.tickFs / 1000)));
          out.gap(true);
        }
        last = levelOf(window);
        out.moveTo((lastPs = timePs));
        out.gap(gap !== undefined && levelOf(gap) === HIGH);
        pass.probes.list.forEach((probe, number) => out.set(number, levelOf(probe)));
      });
    },
  };
}
