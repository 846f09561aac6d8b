/** The rules that measure an interval. Each bears its datasheet symbol and has a margin. */
import { BUS_PINS, type RuleRow } from './rule.js';

const clock = { group: 'clock', section: '8.6', pins: ['CS#', 'SCLK'] } as const;
const select = { ...clock, group: 'select' } as const;
const waits = { ...clock, group: 'waits' } as const;
const data = { group: 'data', section: '8.6', pins: BUS_PINS } as const;
const hold = { group: 'pins', section: '8.6', pins: ['CS#', 'SCLK', 'IO3'] } as const;
const protect = { ...hold, pins: ['CS#', 'IO2'] } as const;
const reset = { ...hold, pins: ['CS#', 'RESET#'] } as const;

export const TIMING_RULES = {
  fR: {
    ...clock,
    summary: 'SCLK frequency of the slow commands',
    explanation:
      '03h has no dummy clocks, so it has a lower clock limit than the other reads. Some parts put their ID and status ' +
      "reads under the same limit. Every period from one rising edge to the next counts, the opcode's too.",
    remedy: 'Slow SCLK for this command, or read with 0Bh and its 8 dummy clocks.',
  },
  fC: {
    ...clock,
    summary: 'SCLK frequency of all other commands',
    explanation:
      'The limit is the one in force for the command, the supply, the temperature grade, and the DC bit, ' +
      'high-performance mode or dummy clocks. Every period from one rising edge to the next counts.',
    remedy: 'Slow SCLK, or first configure the flash for the higher limit where the part has one.',
  },
  tCLH: {
    ...clock,
    summary: 'SCLK high time',
    explanation:
      'Measured on each high pulse inside a frame. Where the datasheet gives 45% of a period, that is the period of ' +
      'the highest clock allowed in the present configuration.',
    remedy: 'Slow SCLK or even out its duty cycle. Look for a clock gate or divider that cuts a pulse short.',
  },
  tCLL: {
    ...clock,
    summary: 'SCLK low time',
    explanation: 'Measured on each low pulse inside a frame. The limit is found as for tCLH.',
    remedy: 'Slow SCLK or even out its duty cycle. Look for a clock gate or divider that cuts a pulse short.',
  },
  tSLCH: {
    ...select,
    summary: 'CS# fall to the first rising SCLK',
    explanation: 'The flash may miss or misread the first bit. A rising edge in the same time step as CS# measures 0.',
    remedy: 'Lower CS# earlier, or hold the first rising edge back by a clock.',
  },
  tCHSH: {
    ...select,
    summary: 'last rising SCLK to CS# rise',
    explanation:
      'The flash may lose the last bit or count one too many, and then drops a write. A rising edge in the same time ' +
      'step as CS# measures 0.',
    remedy: 'Raise CS# later after the last rising edge. In mode 3, park SCLK high first.',
  },
  tSHCH: {
    ...select,
    summary: 'CS# rise to the next rising SCLK',
    explanation: 'A rising edge just after CS# rises may still be counted in the frame that has ended.',
    remedy: 'Keep SCLK still for longer after CS# rises, also when it goes on to clock another chip.',
  },
  tCHSL: {
    ...select,
    summary: 'previous rising SCLK to CS# fall',
    explanation: 'A rising edge just before CS# falls may be counted as the first bit of the new frame.',
    remedy: 'Bring SCLK to its idle level earlier, or lower CS# later.',
  },
  tSHSL: {
    ...select,
    summary: 'CS# high time between frames',
    explanation:
      'The flash needs this time to end one command and get ready for the next. Some parts need longer after a command that is no read.',
    remedy: 'Hold CS# high for more system clocks between commands.',
  },
  tDVCH: {
    ...data,
    summary: 'data setup before rising SCLK',
    explanation:
      'Measured on the lanes that the flash samples at that edge, so not in dummy clocks or read data. In DTR, falling edges count too.',
    remedy: 'Launch data on the falling edge of SCLK, or delay SCLK against the data.',
  },
  tCHDX: {
    ...data,
    summary: 'data hold after rising SCLK',
    explanation:
      'Measured on the lanes that the flash sampled at that edge. Data that changes in the same time step as the ' +
      'edge is sampled as its old value and measures 0. In DTR, falling edges count too.',
    remedy: 'Change data, and release the lanes, on the falling edge of SCLK: the flash works in modes 0 and 3 only.',
  },
  tCLQV: {
    ...data,
    summary: 'read data is valid when the host samples',
    explanation:
      'Read data reaches the host tCLQV and the board delay after a falling edge. The measured value is the time from ' +
      'that edge to the sample point, less the board delay. With no `--sample` the rising edge is assumed, and the ' +
      'finding is a warning. In DTR every edge launches data, and an edge given to `--sample` means the next one.',
    remedy: 'Sample later, on the next falling edge or through a delay line, or slow SCLK. Declare it with `--sample`.',
  },
  tCLQX: {
    ...data,
    summary: 'read data is still held when the host samples',
    explanation:
      'Read data lasts until tCLQX and the board delay after the next launching edge. The measured value is how long ' +
      'after that edge the host samples, less the board delay; tCLQX is its upper limit.',
    remedy: 'Sample earlier, or slow SCLK.',
  },
  tSHQZ: {
    ...data,
    severity: 'warning',
    summary: 'CS# rise to the host driving a lane that the flash drove',
    explanation:
      'The flash may go on driving for tSHQZ after CS# rises. Many working controllers take the bus back at once; ' +
      'the overlap costs current and noise, but no data.',
    remedy: 'Turn the output enables back on one system clock after CS# rises.',
  },
  tHLCH: {
    ...hold,
    summary: 'HOLD# fall to the next rising SCLK',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Lower HOLD# just after a falling edge of SCLK.',
  },
  tHHCH: {
    ...hold,
    summary: 'HOLD# rise to the next rising SCLK',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Raise HOLD# just after a falling edge of SCLK.',
  },
  tCHHL: {
    ...hold,
    summary: 'rising SCLK to HOLD# fall',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Lower HOLD# only once SCLK is low.',
  },
  tCHHH: {
    ...hold,
    summary: 'rising SCLK to HOLD# rise',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Raise HOLD# only once SCLK is low.',
  },
  tWHSL: {
    ...protect,
    summary: 'WP# rise to the CS# fall of a status write',
    explanation: 'Judged for status writes while QE=0. WP# rising inside the frame measures less than 0.',
    remedy: 'Raise WP# earlier, such as before the write enable.',
  },
  tSHWL: {
    ...protect,
    summary: 'CS# rise of a status write to WP# fall',
    explanation: 'Judged for status writes while QE=0. WP# falling inside the frame measures less than 0.',
    remedy: 'Keep WP# high until the status write has finished.',
  },
  tRLRH: {
    ...reset,
    summary: 'RESET# pulse width',
    explanation: 'A shorter pulse may reset the flash in part, or not at all.',
    remedy: 'Stretch the pulse: a system reset of a few clocks is too short for the flash.',
  },
  tRHSL: {
    ...reset,
    summary: 'RESET# rise to CS# fall',
    explanation:
      'The flash takes no command while RESET# is low or just after. CS# falling before it rises measures 0.',
    remedy: 'Release the flash from reset before the controller.',
  },
  tRB: {
    ...reset,
    summary: 'RESET# fall to the next command',
    explanation: 'The flash ignores commands while it recovers from a hardware reset.',
    remedy: 'Wait out the recovery time after a hardware reset; on some parts it is milliseconds.',
  },
  tVSL: {
    ...waits,
    section: '8.1',
    summary: 'power-up to the first command',
    explanation: 'The flash ignores commands until its supply has been up for this long. Judged with `--power-on`.',
    remedy: 'Hold the controller in reset, or count out the wait, before the first command.',
  },
  tPUW: {
    ...waits,
    section: '8.1',
    summary: 'power-up to the first write',
    explanation:
      'Some parts can be read after tVSL, but ignore 06h and every write for longer. Judged with `--power-on`.',
    remedy: 'Count out the wait before the first 06h.',
  },
  tDP: {
    ...waits,
    summary: 'B9h to the next command',
    explanation: 'The flash is on its way into deep power-down, and may miss even the command that would wake it.',
    remedy: 'Keep CS# high for tDP after B9h.',
  },
  tRES1: {
    ...waits,
    summary: 'ABh to the next command',
    explanation:
      'The flash ignores commands while it wakes from deep power-down. If it was awake already the command runs, and ' +
      'the finding is a warning: the host has not covered the case that it sent ABh for.',
    remedy: 'Keep CS# high for tRES1 after ABh.',
  },
  tRES2: {
    ...waits,
    summary: 'ABh with an ID read to the next command',
    explanation: 'As tRES1, where the frame that woke the flash went on to read the device ID.',
    remedy: 'Keep CS# high for tRES2 after ABh.',
  },
  tSUS: {
    ...waits,
    summary: 'a suspend to the next command',
    explanation:
      'The program or erase runs on for up to tSUS. Until then the flash takes only what it takes when busy.',
    remedy: 'After a suspend, poll 05h until WIP=0, or wait tSUS.',
  },
  tRS: {
    ...waits,
    summary: 'a resume to the next suspend',
    explanation:
      'An operation that is suspended again this soon makes no progress, and may never finish. Where the datasheet gives only a typical time for that, the finding is a warning.',
    remedy: 'Let the operation run for tRS after each resume.',
  },
  tRST: {
    ...waits,
    summary: '99h to the next command',
    explanation: 'The flash takes no command, not even a status read, while it resets.',
    remedy: 'Keep CS# high for tRST after 99h, or for tRST_E if an erase may have been running.',
  },
  tRST_E: {
    ...waits,
    summary: '99h during an erase to the next command',
    explanation: 'On most parts a reset that stops an erase takes far longer than any other.',
    remedy: 'Keep CS# high for tRST_E after 99h, or poll 05h until WIP=0 before the reset.',
  },
} as const satisfies Record<string, RuleRow>;

export type TimingRule = keyof typeof TIMING_RULES;
