/** The jobs that a program is made of. Each is legal in any state that the others leave, and reads back what it did. */
import { dummyClocksOf, headerClocksOf, type Action, type Command } from '../../src/model/parts/command.js';
import { bitMask, fieldIn, fieldMask, kindMask, WEL, WIP, type Part, type Role } from '../../src/model/parts/part.js';
import { US } from '../helpers/host.js';
import { BANK, type Author } from './author.js';
import { IMAGE } from './program.js';

const SECTOR = 4096;

/** Does nothing where the part, or its present bus, lacks the commands. */
type Episode = (author: Author) => void;

/** The command that writes the bits of `mask`, and its bytes for this word. */
export function writing(author: Author, action: Action, mask: number, word: number): [Command, { write: number[] }] {
  const holds = ({ register, maxBytes }: Command): boolean => ((mask >>> (8 * register)) & (256 ** maxBytes - 1)) !== 0;
  const command = author.row(action, holds);
  return [
    command,
    { write: Array.from({ length: command.maxBytes }, (_, at) => (word >> (8 * (command.register + at))) & 0xff) },
  ];
}

function writeStatus(author: Author, mask: number, bits: number, volatile = author.dice.chance(0.3)): void {
  const { flash, part, dice } = author;
  const kept = flash.status & ~mask & kindMask(part, 'writable', 'volatile', 'fixed');
  const frame = writing(author, 'write-status', mask, kept | bits);
  if (author.can('volatile-enable') && volatile) {
    author.send('volatile-enable');
    author.send(...frame);
  } else {
    author.send('write-enable');
    author.complete(...frame, flash.state.limits.tW.max);
  }
  if (dice.chance(0.3)) checkStatus(author, mask, bits);
}

const has = ({ part }: Author, role: Role): boolean => fieldIn(part, role) !== undefined;

/** Writes a field of the status or of the configuration, and if it can, not for the next boot. */
function writeField(author: Author, role: Role, value: number, leaves = false): void {
  const { part, flash } = author;
  const [inStatus, inConfiguration] = [bitMask(part, role), fieldMask(part.configBits, role)];
  const mask = inStatus || inConfiguration;
  const bits = (value * (mask & -mask)) & mask;
  if (inStatus) return writeStatus(author, mask, bits, true);
  const [command, request] = writing(
    author,
    'write-config',
    mask,
    (flash.state.registers.words[1].value & ~mask) | bits,
  );
  author.send('write-enable');
  author.send(command, { ...request, leaves });
}

function checkStatus(author: Author, mask: number, bits: number): void {
  const command = author.row('read-status', ({ register }) => ((mask >> (8 * register)) & 0xff) !== 0);
  const [read, looksAt] = [bits, mask].map((word) => (word >> (8 * (command?.register ?? 0))) & 0xff);
  if (command) author.send(command, { read: [read], mask: looksAt });
}

function prepare(author: Author, command: Command): Command {
  const qe = bitMask(author.part, 'QE');
  if (command.needsQe && qe & ~author.flash.status) writeStatus(author, qe, qe);
  return command;
}

const isReady = ({ part, flash }: Author, { needsQe }: Command): boolean =>
  !needsQe || !(bitMask(part, 'QE') & ~flash.status);

/** A command that reaches the image, by 4-byte mode or the extended address if need be. */
export function choose(author: Author, action: Action, fits: (command: Command) => boolean = () => true): Command {
  const { imageAt } = author.setup.fitted;
  const pick = (): Command => author.row(action, (row) => fits(row) && author.reaches(row, imageAt));
  const banks = has(author, 'bank') && author.flash.addressBytes === 3 && author.dice.chance(0.5);
  const bank = Math.floor(imageAt / BANK);
  if (banks && author.flash.state.registers.field('bank') !== bank) writeField(author, 'bank', bank);
  if (!pick() && author.flash.addressBytes === 3 && author.can('enter-4byte')) author.send('enter-4byte');
  // A host does not count on what a 4-byte address has left in the extended address register.
  const { registers, addressBytes } = author.flash.state;
  const leftBy = has(author, 'bank') && registers.causeOf('bank');
  if (addressBytes === 3 && typeof leftBy === 'object' && leftBy.addressBytes === 4) writeField(author, 'bank', bank);
  const command = pick();
  return command && prepare(author, command);
}

export function readAt(author: Author, command: Command, at: number, length: number, stays = false): void {
  const { dice, flash } = author;
  const address = command.evenAddress ? at & ~1 : at;
  const prefetch = dice.chance(0.15) ? dice.between(1, 5) : 0;
  const leaves = flash.state.continuous !== undefined && !stays;
  author.send(command, { address, read: author.contents(command, address, length), stays, prefetch, leaves });
}

const inImage = ({ setup, dice }: Author): number =>
  setup.fitted.imageAt + (dice.chance(0.3) ? 0 : dice.between(0, IMAGE.length - 16));

const readBack = (author: Author, address: number, length: number): void =>
  readAt(author, choose(author, 'read'), address, length);

export const read: Episode = (author) => readBack(author, inImage(author), author.dice.between(1, 5));

/** Some reads in continuous mode, which the last or a frame of ones ends. */
export function readOn(author: Author, command: Command): void {
  const { dice, flash } = author;
  for (let more = dice.between(1, 3); more > 0; more--)
    readAt(author, command, inImage(author), dice.between(1, 4), true);
  if (dice.chance(0.6)) return readAt(author, command, inImage(author), 2);
  const clocks = headerClocksOf(command, flash.state) - dummyClocksOf(command, flash.state);
  // At double rate the last falling edge counts, so the host holds its ones for a clock more.
  author.ones(clocks + Number(command.dtr), (1 << command.addressLanes) - 1, true);
}

export function wake(author: Author): void {
  const { tRES1, tRES2 } = author.flash.state.limits;
  const probe = author.flash.activity === 'powered-down' && author.dice.chance(0.3) && author.row('read-jedec-id');
  if (probe) author.send(probe, { read: [0], mask: 0 });
  const withId = author.dice.chance(0.3) && { read: [author.part.deviceId], waitPs: tRES2 };
  author.send('release', { ...(withId || { bare: true, waitPs: tRES1 }), leaves: true });
  if (probe) author.send(probe, { read: author.part.jedecId.slice(0, 3) });
}

/** A host that finds the flash in 4-byte mode has set or read that. */
export function learnAddressLength(author: Author): void {
  const mask = bitMask(author.part, 'EN4B');
  if (mask && author.dice.chance(0.5)) checkStatus(author, mask, mask);
  else author.send('enter-4byte');
}

/** The BP bits that together protect the whole array. */
export const protectionOf = (part: Part): number =>
  [0, 1, 2, 3]
    .filter((bit) => 1 << bit < part.protection.blocks.length)
    .reduce((mask, bit) => mask | bitMask(part, `BP${bit}`), 0);

export function enableWrite(author: Author): void {
  const protection = protectionOf(author.part);
  if (author.flash.status & protection) writeStatus(author, protection, 0);
  if (author.flash.status & bitMask(author.part, 'block-locks')) {
    author.send('write-enable');
    author.send(author.row('unlock', ({ address }) => !address));
  }
  author.send('write-enable');
  if (author.dice.chance(0.15)) checkStatus(author, WEL | WIP, WEL);
}

function programAt(author: Author, page: number): void {
  const { dice, flash, part } = author;
  const command = choose(author, 'program');
  const write = dice.bytes(dice.between(1, 4));
  const address = page + dice.pick([0, part.pageBytes - write.length, dice.between(0, part.pageBytes - write.length)]);
  enableWrite(author);
  author.complete(command, { address, write }, flash.state.limits.tPP.max);
  author.store(address, write);
  readBack(author, address, write.length);
}

function program(author: Author): void {
  programAt(author, author.setup.fitted.imageAt + IMAGE.length + author.places++ * author.part.pageBytes);
}

function erase(author: Author): void {
  const { dice, flash, part, setup } = author;
  const command = dice.chance(0.1) ? author.row('erase-chip') : choose(author, 'erase');
  const { eraseBytes = part.sizeBytes, busy = 'tCE' } = command;
  const address = setup.fitted.imageAt - (setup.fitted.imageAt % eraseBytes);
  enableWrite(author);
  author.complete(command, { address }, flash.state.limits[busy]!.max);
  author.erase(address, eraseBytes);
  if (dice.chance(0.5)) programAt(author, setup.fitted.imageAt);
  else read(author);
}

/** Reads the image in the middle of an erase of the sector above it. */
function suspend(author: Author): void {
  const { dice, flash, setup } = author;
  if (!author.can('suspend')) return;
  const command = choose(author, 'erase', ({ eraseBytes }) => eraseBytes === SECTOR);
  const reader = choose(author, 'read');
  const address = setup.fitted.imageAt + SECTOR;
  const { tSUS, tWIP = 0, tRS2 = 0, tSE: time } = flash.state.limitsDuring('tSE');
  const soonestPs = author.part.features.suspendWaitFrom === 'erase' ? tRS2 : 1 * US;
  enableWrite(author);
  author.send(command, { address, waitPs: dice.pick([soonestPs, time.typ / 2, time.typ * 1.5]) });
  author.complete('suspend', {}, tSUS);
  readAt(author, reader, inImage(author), 2);
  author.complete('resume', {}, time.max, tWIP);
  author.erase(address, SECTOR);
  readAt(author, reader, address, 1);
}

function security(author: Author): void {
  const { dice, flash, part } = author;
  const byMode = author.can('enter-otp');
  if (!byMode && !author.can('program-security')) return;
  const address = dice.pick(part.security.registers) * 0x1000 + author.places++ * 2;
  const write = dice.bytes(2);
  const { tPP, tPOTP = tPP } = flash.state.limits;
  const plain = (action: Action): Command =>
    author.row(action, (row) => isReady(author, row) && author.reaches(row, address) && !row.wrap);
  const [writer, reader] = (
    byMode ? (['program', 'read'] as const) : (['program-security', 'read-security'] as const)
  ).map(plain);
  if (!writer || !reader) return;
  if (byMode) author.send('enter-otp');
  author.send('write-enable');
  author.complete(writer, { address, write }, tPOTP.max);
  author.send(reader, { address, read: write });
  if (!byMode) return;
  author.send('exit-otp', { leaves: true });
  read(author);
}

function identify(author: Author): void {
  const { dice, part } = author;
  const answers = {
    'read-jedec-id': part.jedecId.slice(0, 3),
    'read-device-id': [part.jedecId[0], part.deviceId],
    'read-sfdp': [...Buffer.from('SFDP')],
  } as const;
  const action = dice.pick(['read-jedec-id', 'read-jedec-id', 'read-device-id', 'read-sfdp'] as const);
  const command = author.row(action, (row) => isReady(author, row));
  if (command) author.send(command, { read: answers[action] });
}

function switchBus(author: Author): void {
  const { bus } = author.flash;
  if (has(author, 'qpi-off')) {
    if (bus === 'spi') writeField(author, author.dice.pick(['dpi-off', 'qpi-off'] as const), 0);
    else writeField(author, `${bus}-off`, 1, true);
  } else if (author.can('exit-qpi')) author.send('exit-qpi', { leaves: true });
  else if (author.can('enter-qpi')) author.send(prepare(author, author.row('enter-qpi')));
  read(author);
}

function switchAddressLength(author: Author): void {
  const leaves = author.flash.addressBytes === 4;
  if (author.can('enter-4byte')) author.send(leaves ? 'exit-4byte' : 'enter-4byte', { leaves });
  read(author);
}

function changeDummyClocks(author: Author): void {
  const { dice, part } = author;
  const values = 2 ** (fieldIn(part, 'DC')?.[1].width ?? 1);
  if (author.can('set-read-parameters')) author.send('set-read-parameters', { write: [dice.between(0, 255) & 0x33] });
  // Where the field is the count itself, fewer than four clocks may not do for 50 MHz.
  else if (has(author, 'DC')) writeField(author, 'DC', dice.between(values > 4 ? 4 : 1, values - 1));
  const command = choose(author, 'read', ({ dummy }) => typeof dummy !== 'number');
  if (command) readAt(author, command, inImage(author), 3);
}

/** False where the part has no way to. */
export function setWrap(author: Author, length: number, off: boolean): boolean {
  if (has(author, 'wrap') && !author.can('set-wrap')) writeField(author, 'wrap', off ? 3 : length, off);
  else if (author.can('set-wrap')) author.send('set-wrap', { write: [(length << 5) | (+off << 4)], leaves: off });
  else if (author.can('set-burst-length'))
    author.send('set-burst-length', { write: [length | (+off << 4)], leaves: off });
  else return false;
  return true;
}

/** Turns wrap on and, as often as not, off again, each time with a read across the end of a burst. */
function wrap(author: Author): void {
  const { dice, setup } = author;
  const command = choose(author, 'read', (row) => row.wrap === 'burst');
  if (!command) return;
  for (const off of dice.chance(0.5) ? [false] : [false, true]) {
    setWrap(author, dice.between(0, 2), off);
    readAt(author, command, setup.fitted.imageAt + 62, 4);
  }
}

function sleep(author: Author): void {
  if (!author.can('power-down')) return;
  author.send('power-down', { waitPs: author.flash.state.limits.tDP });
  wake(author);
  read(author);
}

function reset(author: Author): void {
  author.send('reset-enable');
  author.send('reset', { waitPs: author.flash.state.limits.tRST, leaves: true });
  read(author);
}

/** What docs/checks.md calls ordinary traffic. */
function idle(author: Author): void {
  const { dice, flash } = author;
  if (flash.bus !== 'spi') return;
  if (dice.chance(0.5)) author.ones(dice.between(0, 7), 1);
  else author.ones(dice.pick([8, 10, 16]), dice.pick([1, 15]));
}

export const EPISODES: readonly Episode[] = [
  read,
  identify,
  program,
  program,
  erase,
  suspend,
  security,
  ...new Array<Episode>(2).fill((author) => {
    if (has(author, 'xip-off')) writeField(author, 'xip-off', 0);
    const command = choose(author, 'read', ({ continuous }) => continuous);
    if (command) readOn(author, command);
    (author.dice.chance(0.5) ? identify : read)(author);
  }),
  switchBus,
  switchAddressLength,
  changeDummyClocks,
  wrap,
  sleep,
  reset,
  idle,
];
