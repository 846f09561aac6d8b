/** The files that a run's options name, sorted into those that it reads and those that it writes beside its reports. */
import { type Labelled, type Output, WAVEFORM } from '../../support/guard.js';
import { STATE_FILE } from './state-file.js';

/** An option's key, and its value where that names a file. */
export type NamedFile = readonly [key: string, name: string];

export interface RunFiles {
  readonly inputs: readonly Labelled[];
  readonly outputs: readonly Output[];
}

/** `labelOf` names an option in a message. */
export function runFiles(named: readonly NamedFile[], labelOf: (key: string) => string): RunFiles {
  const fileOf = (key: string): string => `the file of ${labelOf(key)}`;
  const kinds: Readonly<Partial<Record<string, Pick<Output, 'kind' | 'updates'>>>> = {
    wave: { kind: WAVEFORM },
    saveState: { kind: STATE_FILE, updates: fileOf('loadState') },
  };
  // An image may carry an address and a format after its name.
  const namesIn = (name: string): string[] => [name, name.replace(/:\w+$/, ''), name.replace(/@[^@/]*$/, '')];
  // Flashes that would save to one file are refused by the session, which knows whether both are there.
  const distinct = [...new Map(named.map((file) => [file.join(), file])).values()];
  return {
    inputs: distinct.flatMap(([key, name]) =>
      kinds[key] ? [] : namesIn(name).map((each) => [fileOf(key), each] as const),
    ),
    outputs: distinct.flatMap(([key, name]) => (kinds[key] ? { label: labelOf(key), name, ...kinds[key] } : [])),
  };
}
