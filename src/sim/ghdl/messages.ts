/** How GHDL prints a failed assertion or a report, and what stops it by itself. */
import { failureAt, type Messages } from '../simulator.js';

const ASSERTION = /^(.+?:\d+):\d+:@\w+:\((?:psl )?(?:assertion|report) (?:error|failure)\): ?(.*)/;
/** Of the run time, under the program's name: a wrong generic, a missing file or a value out of its range. */
const ERROR = /^\S+:error: (.*)/;
const LOOP = /:info: simulation stopped (@\w+) by --stop-delta/;

export const messages: Messages = {
  pattern: /(?:assertion|report) (?:error|failure)\)|:error: |--stop-delta/,
  reader() {
    let cause: string | undefined;
    return (line) => {
      const [assertion, error, loop] = [ASSERTION, ERROR, LOOP].map((pattern) => pattern.exec(line));
      if (assertion) return failureAt(assertion[1], assertion[2]);
      if (loop) return { kind: 'failure', text: `GHDL gave up on a loop that does not settle, ${loop[1]}` };
      if (error?.[1] === 'error during elaboration')
        return { kind: 'fault', text: `GHDL could not elaborate: ${cause}` };
      // An assertion has been counted already.
      if (error?.[1] === 'simulation failed' && !/^(assertion|report) failed/.test(cause ?? ''))
        return { kind: 'failure', text: cause ?? error[1] };
      cause = error?.[1] ?? cause;
      return undefined;
    };
  },
};
