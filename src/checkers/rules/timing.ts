/** The rules that measure an interval. Each bears its datasheet symbol and has a margin. */
import { BUS_PINS, type RuleRow } from './rule.js';

const clock = { group: 'clock', topic: 'ac', pins: ['CS#', 'SCLK'] } as const;
const select = { ...clock, group: 'select' } as const;
const waits = { ...clock, group: 'waits' } as const;
const data = { group: 'data', topic: 'ac', pins: BUS_PINS } as const;
const hold = { group: 'pins', topic: 'ac', pins: ['CS#', 'SCLK', 'IO3'] } as const;
const protect = { ...hold, pins: ['CS#', 'IO2'] } as const;
const reset = { ...hold, pins: ['CS#', 'RESET#'] } as const;

export const TIMING_RULES = {
  fR: {
    ...clock,
    needs: [],
    calledOn: { never: 'no command under this limit was sent' },
    symptom: 'none',
    summary: 'SCLK frequency of the slow commands',
    explanation:
      '03h has no dummy clocks, so it has a lower clock limit than the other reads. Some parts put their ID and status ' +
      "reads under the same limit. Every period from one rising edge to the next counts, the opcode's too.",
    remedy: 'Slow SCLK for this command, or read with 0Bh and its 8 dummy clocks.',
  },
  fC: {
    ...clock,
    needs: [],
    calledOn: { never: 'no command under this limit was sent' },
    symptom: 'none',
    summary: 'SCLK frequency of all other commands',
    explanation:
      'The limit is the one in force for the command, the supply, the temperature grade, and the DC bit, ' +
      'high-performance mode or dummy clocks. Every period from one rising edge to the next counts.',
    remedy: 'Slow SCLK, or first configure the flash for the higher limit where the part has one.',
  },
  tCLH: {
    ...clock,
    needs: ['parameter'],
    calledOn: { never: 'no frame held a whole high pulse' },
    symptom: 'none',
    summary: 'SCLK high time',
    explanation:
      'Measured on each high pulse inside a frame. Where the datasheet gives 45% of a period, that is the period of ' +
      'the highest clock allowed in the present configuration.',
    remedy: 'Slow SCLK or even out its duty cycle. Look for a clock gate or divider that cuts a pulse short.',
  },
  tCLL: {
    ...clock,
    needs: ['parameter'],
    calledOn: { never: 'no frame held a whole low pulse' },
    symptom: 'none',
    summary: 'SCLK low time',
    explanation: 'Measured on each low pulse inside a frame. The limit is found as for tCLH.',
    remedy: 'Slow SCLK or even out its duty cycle. Look for a clock gate or divider that cuts a pulse short.',
  },
  tSLCH: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'SCLK never rose after CS# fell' },
    symptom: 'none',
    summary: 'CS# fall to the first rising SCLK',
    explanation: 'The flash may miss or misread the first bit. A rising edge in the same time step as CS# measures 0.',
    remedy: 'Lower CS# earlier, or hold the first rising edge back by a clock.',
  },
  tCHSH: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'CS# never rose after a clock' },
    symptom: 'none',
    summary: 'last rising SCLK to CS# rise',
    explanation:
      'The flash may lose the last bit or count one too many, and then drops a write. A rising edge in the same time ' +
      'step as CS# measures 0.',
    remedy: 'Raise CS# later after the last rising edge. In mode 3, park SCLK high first.',
  },
  tSHCH: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'SCLK never rose after a frame' },
    symptom: 'none',
    summary: 'CS# rise to the next rising SCLK',
    explanation: 'A rising edge just after CS# rises may still be counted in the frame that has ended.',
    remedy: 'Keep SCLK still for longer after CS# rises, also when it goes on to clock another chip.',
  },
  tCHSL: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'SCLK never rose before a frame' },
    symptom: 'none',
    summary: 'previous rising SCLK to CS# fall',
    explanation: 'A rising edge just before CS# falls may be counted as the first bit of the new frame.',
    remedy: 'Bring SCLK to its idle level earlier, or lower CS# later.',
  },
  tSHSL: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'no frame followed another' },
    symptom: 'none',
    summary: 'CS# high time between frames',
    explanation:
      'The flash needs this time to end one command and get ready for the next. Some parts need longer after a command that is no read.',
    remedy: 'Hold CS# high for more system clocks between commands.',
  },
  tCEM: {
    ...select,
    needs: ['parameter'],
    calledOn: { never: 'CS# never fell' },
    symptom: 'none',
    summary: 'the longest time with CS# low',
    explanation:
      'A pseudo-static RAM refreshes itself only while CS# is high. If CS# stays low for longer than this, it may lose ' +
      'data anywhere in its array. The time counts whether or not SCLK runs, and up to the end of the run.',
    remedy: 'End long bursts, and raise CS# while the controller waits for its next request.',
  },
  tDVCH: {
    ...data,
    needs: ['parameter'],
    calledOn: { never: 'no lane changed before it was sampled' },
    symptom: 'raced',
    summary: 'data setup before rising SCLK',
    explanation:
      'Measured on the lanes that the flash samples at that edge, so not in dummy clocks or read data. In DTR, falling edges count too.',
    remedy: 'Launch data on the falling edge of SCLK, or delay SCLK against the data.',
  },
  tCHDX: {
    ...data,
    needs: ['parameter'],
    calledOn: { never: 'no lane changed after it was sampled' },
    symptom: 'raced',
    summary: 'data hold after rising SCLK',
    explanation:
      'Measured on the lanes that the flash sampled at that edge. Data that changes in the same time step as the ' +
      'edge is sampled as its old value and measures 0. In DTR, falling edges count too.',
    remedy: 'Change data, and release the lanes, on the falling edge of SCLK: the flash works in modes 0 and 3 only.',
  },
  tCLQV: {
    ...data,
    needs: ['parameter'],
    calledOn: { never: 'no read data was clocked out' },
    symptom: 'none',
    summary: 'read data is valid when the host samples',
    explanation:
      'Read data reaches the host tCLQV and the board delay after a falling edge. The measured value is the time from ' +
      'that edge to the sample point, less the board delay. With no `--sample` the rising edge is assumed, and the ' +
      'finding is a warning. In DTR every edge launches data, and an edge given to `--sample` means the next one.',
    remedy: 'Sample later, on the next falling edge or through a delay line, or slow SCLK. Declare it with `--sample`.',
  },
  tCLQX: {
    ...data,
    needs: ['sample point', 'parameter'],
    calledOn: { never: 'no read data was clocked out' },
    symptom: 'none',
    summary: 'read data is still held when the host samples',
    explanation:
      'Read data lasts until tCLQX and the board delay after the next launching edge. The measured value is how long ' +
      'after that edge the host samples, less the board delay; tCLQX is its upper limit.',
    remedy: 'Sample earlier, or slow SCLK.',
  },
  tSHQZ: {
    ...data,
    severity: 'warning',
    needs: ['host drive', 'parameter'],
    calledOn: { never: 'the host never drove a lane after the flash had' },
    symptom: 'none',
    summary: 'CS# rise to the host driving a lane that the flash drove',
    explanation:
      'The flash may go on driving for tSHQZ after CS# rises. Many working controllers take the bus back at once; ' +
      'the overlap costs current and noise, but no data.',
    remedy: 'Turn the output enables back on one system clock after CS# rises.',
  },
  tHLCH: {
    ...hold,
    needs: ['HOLD#', 'parameter'],
    calledOn: { never: 'HOLD# never fell before a clock' },
    symptom: 'none',
    summary: 'HOLD# fall to the next rising SCLK',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Lower HOLD# just after a falling edge of SCLK.',
  },
  tHHCH: {
    ...hold,
    needs: ['HOLD#', 'parameter'],
    calledOn: { never: 'HOLD# never rose before a clock' },
    symptom: 'none',
    summary: 'HOLD# rise to the next rising SCLK',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Raise HOLD# just after a falling edge of SCLK.',
  },
  tCHHL: {
    ...hold,
    needs: ['HOLD#', 'parameter'],
    calledOn: { never: 'HOLD# never fell after a clock' },
    symptom: 'none',
    summary: 'rising SCLK to HOLD# fall',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Lower HOLD# only once SCLK is low.',
  },
  tCHHH: {
    ...hold,
    needs: ['HOLD#', 'parameter'],
    calledOn: { never: 'HOLD# never rose after a clock' },
    symptom: 'none',
    summary: 'rising SCLK to HOLD# rise',
    explanation: 'The flash may or may not count that clock.',
    remedy: 'Raise HOLD# only once SCLK is low.',
  },
  tWHSL: {
    ...protect,
    needs: ['WP#', 'parameter'],
    calledOn: { never: 'WP# never rose before a status write' },
    symptom: 'none',
    summary: 'WP# rise to the CS# fall of a status write',
    explanation: 'Judged for status writes while QE=0. WP# rising inside the frame measures less than 0.',
    remedy: 'Raise WP# earlier, such as before the write enable.',
  },
  tSHWL: {
    ...protect,
    needs: ['WP#', 'parameter'],
    calledOn: { never: 'WP# never fell after a status write' },
    symptom: 'none',
    summary: 'CS# rise of a status write to WP# fall',
    explanation: 'Judged for status writes while QE=0. WP# falling inside the frame measures less than 0.',
    remedy: 'Keep WP# high until the status write has finished.',
  },
  tRLRH: {
    ...reset,
    needs: ['RESET#', 'parameter'],
    calledOn: { never: 'RESET# was never pulsed' },
    symptom: 'none',
    summary: 'RESET# pulse width',
    explanation: 'A shorter pulse may reset the flash in part, or not at all.',
    remedy: 'Stretch the pulse: a system reset of a few clocks is too short for the flash.',
  },
  tRHSL: {
    ...reset,
    needs: ['RESET#', 'parameter'],
    calledOn: { never: 'no frame followed a rise of RESET#' },
    symptom: 'none',
    summary: 'RESET# rise to CS# fall',
    explanation:
      'The flash takes no command while RESET# is low or just after. CS# falling before it rises measures 0.',
    remedy: 'Release the flash from reset before the controller.',
  },
  tRB: {
    ...reset,
    needs: ['RESET#', 'parameter'],
    calledOn: { never: 'no command followed a hardware reset' },
    symptom: 'none',
    summary: 'RESET# fall to the next command',
    explanation: 'The flash ignores commands while it recovers from a hardware reset.',
    remedy: 'Wait out the recovery time after a hardware reset; on some parts it is milliseconds.',
  },
  tVSL: {
    ...waits,
    topic: 'powerOn',
    needs: ['parameter'],
    calledOn: { never: 'no command followed a power-up; give --power-on' },
    symptom: 'none',
    summary: 'power-up to the first command',
    explanation: 'The flash ignores commands until its supply has been up for this long. Judged with `--power-on`.',
    remedy: 'Hold the controller in reset, or count out the wait, before the first command.',
  },
  tPUW: {
    ...waits,
    topic: 'powerOn',
    needs: ['parameter'],
    calledOn: { never: 'no write followed a power-up; give --power-on' },
    symptom: 'none',
    summary: 'power-up to the first write',
    explanation:
      'Some parts can be read after tVSL, but ignore 06h and every write for longer. Judged with `--power-on`.',
    remedy: 'Count out the wait before the first 06h.',
  },
  tDP: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed B9h' },
    symptom: 'none',
    summary: 'B9h to the next command',
    explanation: 'The flash is on its way into deep power-down, and may miss even the command that would wake it.',
    remedy: 'Keep CS# high for tDP after B9h.',
  },
  tRES1: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed a bare ABh' },
    symptom: 'none',
    summary: 'ABh to the next command',
    explanation:
      'The flash ignores commands while it wakes from deep power-down. If it was awake already the command runs, and ' +
      'the finding is a warning: the host has not covered the case that it sent ABh for.',
    remedy: 'Keep CS# high for tRES1 after ABh.',
  },
  tRES2: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed an ABh that woke the flash and read its ID' },
    symptom: 'none',
    summary: 'ABh with an ID read to the next command',
    explanation: 'As tRES1, where the frame that woke the flash went on to read the device ID.',
    remedy: 'Keep CS# high for tRES2 after ABh.',
  },
  tSUS: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed a suspend' },
    symptom: 'none',
    summary: 'a suspend to the next command',
    explanation:
      'The program or erase runs on for up to tSUS. Until then the flash takes only what it takes when busy.',
    remedy: 'After a suspend, poll 05h until WIP=0, or wait tSUS.',
  },
  tRS: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no suspend followed a resume' },
    symptom: 'none',
    summary: 'a resume to the next suspend',
    explanation:
      'An operation that is suspended again this soon makes no progress, and may never finish. Micron counts from the start of an erase too, and Microchip from the last suspend. Where the datasheet gives only a typical time for that, the finding is a warning.',
    remedy: 'Let the operation run for tRS after each resume.',
  },
  tQEN: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed an entry into QPI or a volatile write that set QE' },
    symptom: 'none',
    summary: 'a switch to four lanes to the next command',
    explanation: 'Some parts take no command while they enter QPI, or while a volatile write of QE takes effect.',
    remedy: 'Keep CS# high for tQEN after that command.',
  },
  tQEX: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed an exit from QPI or a volatile write that cleared QE' },
    symptom: 'none',
    summary: 'a switch back from four lanes to the next command',
    explanation: 'As tQEN, for a command that leaves QPI or clears QE.',
    remedy: 'Keep CS# high for tQEX after that command.',
  },
  tRST: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed 66h 99h' },
    symptom: 'none',
    summary: '99h to the next command',
    explanation: 'The flash takes no command, not even a status read, while it resets.',
    remedy: 'Keep CS# high for tRST after 99h, or for tRST_E if an erase may have been running.',
  },
  tRST_E: {
    ...waits,
    needs: ['parameter'],
    calledOn: { never: 'no command followed a reset during an erase' },
    symptom: 'none',
    summary: '99h during an erase to the next command',
    explanation: 'On most parts a reset that stops an erase takes far longer than any other.',
    remedy: 'Keep CS# high for tRST_E after 99h, or poll 05h until WIP=0 before the reset.',
  },
} as const satisfies Record<string, RuleRow>;

export type TimingRule = keyof typeof TIMING_RULES;
