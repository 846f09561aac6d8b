/** Faults of hidden state, of what a run leaves behind, and of wasted traffic. Most are short programs of their own. */
import type { Flash } from '../../src/model/flash.js';
import { findPart } from '../../src/model/parts/index.js';
import { bitMask, fieldIn, fieldMask, type Part } from '../../src/model/parts/part.js';
import { protectedRange } from '../../src/model/parts/protection.js';
import { US } from '../helpers/host.js';
import { Author, BANK } from './author.js';
import type { Dice } from './dice.js';
import { choose, enableWrite, read, readAt, setWrap, writing } from './episodes.js';
import type { Mutation } from './mutations.js';
import { IMAGE, type Clock, type Fitted, type Program } from './program.js';

/** Its IO3 is RESET# while QE=0. */
const EIGHT_PINS = 'MX25L12845GM2I-08G';

type Script = (author: Author, dice: Dice) => Partial<Program> | false;

/**
 * A program on the same board, from standby. `script` writes it for a flash as delivered, and returns what else differs,
 * or false where the part lacks what it needs.
 */
function written(script: Script, fit: (fitted: Fitted) => Partial<Fitted> = () => ({})): Mutation {
  const apply: Mutation['apply'] = ({ fitted: { part, imageAt }, speed, manners, wiring }, dice) => {
    const fitted = { part, imageAt: imageAt % BANK };
    const setup = { fitted: { ...fitted, ...fit(fitted) }, speed, manners, wiring };
    const author = new Author(setup, dice);
    const change = script(author, dice);
    return change ? { ...setup, transfers: author.transfers, ...change } : undefined;
  };
  return { apply, shows: true };
}

/** Some reads of one to four words, by a command that fits. False if there is none. */
function readWords(author: Author, dice: Dice, fits: Parameters<typeof choose>[2]): boolean {
  const command = choose(author, 'read', fits);
  for (let more = command ? dice.between(1, 4) : 0; more > 0; more--)
    readAt(author, command, author.setup.fitted.imageAt + 4 * dice.between(0, 100), 4 * dice.between(1, 4));
  return command !== undefined;
}

const has = (part: Part, role: Parameters<typeof fieldIn>[1]): boolean => fieldIn(part, role) !== undefined;

/** What a boot ROM that knows only 03h finds after a power cycle. */
function boots(flash: Flash): string | undefined {
  flash.powerCycle(true);
  const { bus, addressBytes, state, part, status } = flash;
  if (bus !== 'spi' || addressBytes !== 3 || state.continuous) return 'the next boot cannot read the flash';
  return protectedRange(part, status).toAddress > 0 ? 'the next boot finds the array protected' : undefined;
}

const holds =
  (address: number, byte: number) =>
  (flash: Flash): string | undefined => {
    flash.port.advance(flash.nowPs + flash.state.limits.tSE.max);
    flash.powerCycle(true);
    return flash.read(address, 1)[0] === byte ? undefined : 'the next boot finds the write undone';
  };

/** The one-lane clocks of a phase, packed four to a clock. */
function onFourLanes(clocks: readonly Clock[], phase: Clock['phase']): Clock[] {
  const first = clocks.findIndex((clock) => clock.phase === phase);
  return clocks.flatMap((clock, at) => {
    if (clock.phase !== phase) return clock;
    const value = clocks.slice(at, at + 4).reduce((bits, each) => (bits << 1) | (each.value & 1), 0);
    return (at - first) % 4 === 0 ? { phase, lanes: 15, drive: 15, value } : [];
  });
}

export const STATE_MUTATIONS: Readonly<Record<string, Mutation>> = {
  '4-byte mode at the start': written(
    (author, dice) =>
      author.can('enter-4byte') &&
      readWords(author, dice, ({ address }) => address === 'mode') && {
        fitted: { ...author.setup.fitted, start: ['4byte'] },
      },
  ),

  'dummy clocks set at the start': written((author, dice) => {
    const dc = bitMask(author.part, 'DC');
    if (!dc || !readWords(author, dice, ({ dummy }) => typeof dummy !== 'number')) return false;
    // A write of QE would have set the count too.
    if (author.transfers.some(({ command }) => command?.action === 'write-status')) return false;
    return { fitted: { ...author.setup.fitted, status: author.part.deliveredStatus | (dc & -dc) } };
  }),

  'extended address overwritten': written((author, dice) => {
    if (!has(author.part, 'bank') || !readWords(author, dice, ({ address }) => address === 'mode')) return false;
    const reads = author.transfers.splice(0).filter(({ means }) => means);
    author.send(
      author.row('read', ({ address }) => address === 4),
      { address: BANK, read: [0xff] },
    );
    return { transfers: [...author.transfers, ...reads] };
  }),

  'wrap left on': written((author, dice) => {
    const command = choose(author, 'read', ({ wrap }) => wrap === 'burst');
    if (!command || !setWrap(author, dice.between(0, 2), false)) return false;
    const length = author.flash.state.wrapBytes + 4 * dice.between(1, 4);
    author.send(command, { address: author.setup.fitted.imageAt, read: [...IMAGE.subarray(0, length)] });
    return {};
  }),

  'OTP mode left on': written((author) => {
    if (!author.can('enter-otp') || author.setup.fitted.imageAt === 0) return false;
    author.send('enter-otp');
    read(author);
    return {};
  }),

  'write left open': written((author) => {
    const address = author.setup.fitted.imageAt + IMAGE.length;
    const command = choose(author, 'program');
    enableWrite(author);
    author.send(command, { address, write: [0x5a], waitPs: 10 * US });
    const { transfers } = author;
    return {
      transfers: transfers.with(-1, { ...transfers.at(-1)!, keepsSelect: true }),
      afterwards: holds(address, 0x5a),
    };
  }),

  'erase left suspended': written((author) => {
    if (!author.can('suspend')) return false;
    const { imageAt: address } = author.setup.fitted;
    const command = choose(author, 'erase', ({ eraseBytes }) => eraseBytes === 4096);
    enableWrite(author);
    author.send(command, { address, waitPs: US });
    author.complete('suspend', {}, author.flash.state.limitsDuring('tSE').tSUS);
    return { afterwards: holds(address, 0xff) };
  }),

  'next boot changed': written((author, dice) => {
    const { part, flash } = author;
    const inStatus = dice.pick(['ADP', 'CMP'].map((name) => bitMask(part, name)).filter(Boolean));
    const inConfiguration = fieldMask(part.configBits, dice.pick(['NV_DUAL', 'NV_QUAD', 'NV_XIP']));
    if (!inStatus && !inConfiguration) return false;
    const [command, request] = inStatus
      ? writing(author, 'write-status', inStatus, flash.status | inStatus)
      : writing(author, 'write-config', inConfiguration, flash.state.registers.words[1].value & ~inConfiguration);
    author.send('write-enable');
    author.complete(command, request, flash.state.limits[command.busy ?? 'tW']!.max);
    return { afterwards: boots };
  }),

  'four lanes in a one-lane phase': written((author, dice) => {
    const command = choose(author, 'program', ({ addressLanes }) => addressLanes === 1);
    const address = author.setup.fitted.imageAt + IMAGE.length;
    const write = dice.bytes(16);
    enableWrite(author);
    const at = author.transfers.length;
    author.complete(command, { address, write }, author.flash.state.limits.tPP.max);
    author.store(address, write);
    readAt(author, choose(author, 'read'), address, 4);
    const { transfers } = author;
    const phase = command.dataLanes === 1 && dice.chance(0.5) ? 'write' : 'address';
    return { transfers: transfers.with(at, { ...transfers[at], clocks: onFourLanes(transfers[at].clocks, phase) }) };
  }),

  'IO3 resets the flash in a read': written(
    (author, dice) => {
      const command = author.row('read', ({ dataLanes }) => dataLanes < 4);
      // It fits every program, and would be drawn more often than the others.
      if (dice.chance(0.7)) return false;
      author.send(command, {
        address: author.setup.fitted.imageAt,
        read: [...IMAGE.subarray(0, 160)],
        waitPs: 100 * US,
      });
      const low = (clock: Clock): Clock =>
        clock.phase === 'read' ? { ...clock, drive: clock.drive | 8, value: clock.value & ~8 } : clock;
      return { transfers: author.transfers.map((each) => ({ ...each, clocks: each.clocks.map(low) })) };
    },
    () => ({ part: findPart(EIGHT_PINS), orderingCode: EIGHT_PINS }),
  ),

  "another maker's mode bits": written((author, dice) => {
    const command = choose(author, 'read', ({ modeRule, dtr }) => modeRule === 'complement' && !dtr);
    if (!command) return false;
    for (let more = dice.between(2, 4); more > 0; more--) readAt(author, command, author.setup.fitted.imageAt, 4, true);
    const asA0 = (clock: Clock, at: number, clocks: readonly Clock[]): Clock =>
      clock.phase === 'mode' ? { ...clock, value: clocks[at - 1].phase === 'mode' ? 0x0 : 0xa } : clock;
    return { transfers: author.transfers.map((each) => ({ ...each, clocks: each.clocks.map(asA0) })) };
  }),
};
