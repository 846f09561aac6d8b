/** What the run leaves behind: `unfinished-work`, and the volatile modes that a reset of the host alone would meet. */
import { startStatesOf, type StartState } from '../../model/config.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { XIP_STATES } from '../../model/parts/transitions.js';
import { listed } from '../../support/lists.js';
import { formatTime, hex, plural } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import type { Wording } from '../log.js';
import {
  BUS_NAMES,
  causeFrame,
  causeText,
  commandText,
  inFrame,
  opcodeText,
  operationText,
  OUTRAN,
  span,
} from '../wording/phrases.js';
import { fieldIn, fieldsOf } from './registers.js';

/** A recording that ends sooner than this many clock periods after the last edge has cut the frame off. */
const STALLED_PERIODS = 8;

/** The run has ended inside this frame, whose last rising SCLK was at `clockPs`. */
export function judgeOpenFrame({ log, visibility }: CheckContext, frame: Frame, clockPs: number, endPs: number): void {
  const { command, clocks, startPs } = frame;
  if (frame.ignored !== 'open-end' || !command || !(command.traits.writes || command.traits.kind === 'store')) return;
  const stalled = endPs - clockPs > (STALLED_PERIODS * (clockPs - startPs)) / clocks;
  if (!stalled && !visibility.live && !visibility.adapted) return;
  const word = (): Wording => ({
    message: `${commandText(frame)} never took effect: CS# was still low when the run ended, after ${plural(clocks, 'clock')}`,
    notes: [inFrame(frame), stalled && `SCLK had stood still for ${formatTime(endPs - clockPs)}`],
    help: 'raise CS# after the last bit, which is what starts a write, and let the bench run until then',
    section: command.section,
  });
  log.add({
    rule: 'unfinished-work',
    key: 'open',
    timePs: startPs,
    interval: { fromPs: startPs, toPs: endPs },
    frame,
    word,
  });
}

/** A suspend counts as having worked until the host has read otherwise, so the model's speed does not matter. */
export function judgeSuspended({ log, flash, visibility }: CheckContext): void {
  const { suspended, outran, suspendCause } = flash.state.operations;
  const operation = (suspended ?? outran)?.operation;
  const frame = causeFrame(suspendCause);
  if (!operation || !frame) return;
  const region = operation.kind === 'unknown' ? 'what it was writing' : span(operation);
  const word = (): Wording => ({
    message: `the ${operationText(operation)} was suspended and never resumed, which leaves ${region} undefined`,
    notes: [
      inFrame(frame),
      `it began with ${causeText(operation.cause)}`,
      !suspended && OUTRAN,
      visibility.measured && 'the capture may also have ended before the resume',
    ],
    help: `send ${opcodeText(flash.part, 'resume')}, and poll until the flash is ready: WIP reads 0 in a suspend too`,
    section: frame.command?.section,
    cause: causeFrame(operation.cause),
  });
  const interval = { fromPs: frame.startPs, toPs: frame.endPs ?? frame.startPs };
  log.add({ rule: 'unfinished-work', key: 'suspended', timePs: frame.startPs, interval, frame, word });
}

/** The flash's active volatile modes, each with the `--start` state that stands for it. */
function volatileModes(flash: FlashView): [text: string, start?: StartState][] {
  const { bus, continuous, addressBytes, poweredDown, otpMode, wrapOn, wrapBytes, registers, dc } = flash.state;
  const bank = registers.field(flash.state.extendedAddress ?? 'bank') ?? 0;
  const dummy = fieldIn(fieldsOf(flash), 'DC');
  const volatileDummy = dummy && dc !== dummy.delivered && (dummy.register.value ^ dummy.register.stored) & dummy.mask;
  const modes: ([string, StartState?] | false)[] = [
    poweredDown !== undefined && ['in deep power-down', 'powered-down'],
    bus !== 'spi' && [`in ${BUS_NAMES[bus]}`, bus],
    continuous !== undefined && [`in continuous read (${hex(continuous.opcode)})`, XIP_STATES[continuous.addressLanes]],
    addressBytes === 4 && ['in 4-byte mode', '4byte'],
    bank !== 0 && [`with ${hex(bank)} in its extended address register`],
    otpMode && ['in secured OTP mode'],
    wrapOn && [`wrapping at ${wrapBytes} bytes`],
    Boolean(volatileDummy) && ['with another count of dummy clocks'],
  ];
  return modes.filter((mode) => mode !== false);
}

export class VolatileModes {
  private readonly atStart: ReadonlySet<string>;

  constructor(private readonly flash: FlashView) {
    this.atStart = new Set(volatileModes(flash).map(([text]) => text));
  }

  /** Empty if the run itself began in all of those modes. */
  notices(): string[] {
    const modes = volatileModes(this.flash);
    if (modes.every(([text]) => this.atStart.has(text))) return [];
    const starts = startStatesOf(this.flash.part).filter((state) => modes.some(([, start]) => start === state));
    const remedy = starts.length > 0 ? `; test that with --start ${starts.join('+')}` : '';
    return [`the run leaves the flash ${listed(modes.map(([text]) => text))}, as a warm reset would find it${remedy}`];
  }
}
