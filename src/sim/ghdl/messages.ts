/** How GHDL prints a failed assertion or a report, and what stops it by itself. */
import { failureAt, type Messages } from '../simulator.js';

const ASSERTION = /^(.+?:\d+):\d+:@\w+:\((?:psl )?(?:assertion|report) (?:error|failure)\): ?(.*)/;
/** A value out of its range, for one. The other errors only follow an assertion. */
const CHECK = /:error: (?!(?:assertion|report|simulation) failed)(.*(?:check failure|out of bounds|overflow|dereferenc).*)/;
const LOOP = /:info: simulation stopped (@\w+) by --stop-delta/;

export const messages: Messages = {
  pattern: /(?:assertion|report) (?:error|failure)\)|:error: |--stop-delta/,
  reader: () => (line) => {
    const [assertion, check, loop] = [ASSERTION, CHECK, LOOP].map((pattern) => pattern.exec(line));
    if (assertion) return failureAt(assertion[1], assertion[2]);
    if (check) return { kind: 'failure', text: check[1] };
    return loop ? { kind: 'failure', text: `GHDL gave up on a loop that does not settle, ${loop[1]}` } : undefined;
  },
};
