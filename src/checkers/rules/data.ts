/** The rules about what the controller hands to its CPU. */
import { BUS_PINS, type RuleRow } from './rule.js';

const port = {
  group: 'port',
  topic: undefined,
  pins: BUS_PINS,
  calledOn: { what: 'read', by: ({ action }) => action === 'read' },
  symptom: 'none',
} as const satisfies Partial<RuleRow>;

export const DATA_RULES = {
  'wrong-data': {
    ...port,
    needs: ['compared data'],
    summary: 'the controller returned, or left in the flash, other bytes than it should',
    explanation:
      'A read that `--bus` saw or `expect_read` reported differs from what the flash held, or in a waveform from what it ' +
      'sent. X and Z count as wrong, and so does old data after a program or an erase. The finding names the cause if ' +
      'one fits the wrong reads of the run. With `--expect`, the array differs from the file at the end. An answer on AXI or OBI ' +
      'that no request asked for is wrong too; on pipelined Wishbone, whose ACK may serve a second port, it is a warning.',
    remedy: 'Follow the bytes of that frame from the pins to the bus.',
  },
  'wrong-sample': {
    group: 'data',
    topic: undefined,
    pins: BUS_PINS,
    needs: [],
    calledOn: { never: 'only `eye` holds --sample to a measurement' },
    symptom: 'none',
    summary: 'the controller does not sample where --sample says',
    explanation:
      '`qspi-cosim eye` measured a sample point that is more than 100 ps from the declared one. Runs that declare it ' +
      'judge tCLQV and tCLQX at the wrong time.',
    remedy: 'Declare the measured sample point, or mend the controller.',
  },
  'unanswered-read': {
    ...port,
    needs: ['bus'],
    summary: "a read on the controller's bus was never answered",
    explanation:
      "A read in the flash's window was still waiting when the run ended, and the flash was not busy. Either no read was " +
      'ever answered, or this one had waited twice as long as the slowest of the others, and 256 clocks of SCLK more.',
    remedy: 'Look at what the controller is waiting for, and see that the bench runs long enough.',
  },
} as const satisfies Record<string, RuleRow>;

export type DataRule = keyof typeof DATA_RULES;
