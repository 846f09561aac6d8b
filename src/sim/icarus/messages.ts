/** How vvp prints `$error` and `$fatal`: a line with the place and the message, and then one with the time and scope. */
import { failureAt, type Message, type Messages } from '../simulator.js';

const TASK = /(ERROR|FATAL|WARNING|INFO): (.+?:\d+): ?(.*)/;
const TIME_AND_SCOPE = /^\s+Time: \d+\s+Scope: /;

export const messages: Messages = {
  pattern: /ERROR: |FATAL: |WARNING: |INFO: | Scope: /,
  reader() {
    let pending: Message | undefined;
    return (line) => {
      const [, severity, place, text] = TASK.exec(line) ?? [];
      if (severity) pending = ['ERROR', 'FATAL'].includes(severity) ? failureAt(place, text) : undefined;
      if (severity || !TIME_AND_SCOPE.test(line)) return undefined;
      const complete = pending;
      pending = undefined;
      return complete;
    };
  },
};
