/** The jobs that a program is made of. Each is legal in any state that the others leave, and reads back what it did. */
import { dummyClocksOf, headerClocksOf, type Command } from '../../src/model/parts/command.js';
import { bitMask, kindMask, WEL, WIP } from '../../src/model/parts/part.js';
import { US } from '../helpers/host.js';
import type { Author } from './author.js';
import { IMAGE } from './program.js';

const SECTOR = 4096;

/** Does nothing where the part, or its present bus, lacks the commands. */
type Episode = (author: Author) => void;

function writeStatus(author: Author, mask: number, bits: number): void {
  const { flash, part, dice } = author;
  const holds = ({ register, maxBytes }: Command): boolean => ((mask >>> (8 * register)) & (256 ** maxBytes - 1)) !== 0;
  const command = author.row('write-status', holds);
  const status = (flash.status & ~mask & kindMask(part, 'writable', 'fixed')) | bits;
  const write = Array.from({ length: command.maxBytes }, (_, at) => (status >> (8 * (command.register + at))) & 0xff);
  if (author.can('volatile-enable') && dice.chance(0.3)) {
    author.send('volatile-enable');
    author.send(command, { write });
  } else {
    author.send('write-enable');
    author.complete(command, { write }, flash.state.limits.tW.max);
  }
  if (dice.chance(0.3)) checkStatus(author, mask, bits);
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

/** Enters 4-byte mode if nothing else reaches the image. */
function choose(author: Author, action: Command['action'], fits: (command: Command) => boolean = () => true): Command {
  const pick = (): Command =>
    author.row(action, (row) => fits(row) && author.reaches(row, author.setup.fitted.imageAt));
  if (!pick() && author.flash.addressBytes === 3 && author.can('enter-4byte')) author.send('enter-4byte');
  const command = pick();
  return command && prepare(author, command);
}

function readAt(author: Author, command: Command, at: number, length: number, stays = false): void {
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
  author.ones(clocks, (1 << command.addressLanes) - 1, true);
}

export function wake(author: Author): void {
  const { tRES1, tRES2 } = author.flash.state.limits;
  const withId = author.dice.chance(0.3) && { read: [author.part.deviceId], waitPs: tRES2 };
  author.send('release', { ...(withId || { bare: true, waitPs: tRES1 }), leaves: true });
}

function enableWrite(author: Author): void {
  const protection = [0, 1, 2].reduce((mask, bit) => mask | bitMask(author.part, `BP${bit}`), 0);
  if (author.flash.status & protection) writeStatus(author, protection, 0);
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

/** Each program has a page of its own, after the image. */
const freshPage = ({ setup, transfers, part }: Author): number =>
  setup.fitted.imageAt + IMAGE.length + transfers.length * part.pageBytes;

function erase(author: Author): void {
  const { dice, flash, part, setup } = author;
  const command = dice.chance(0.1) ? author.row('erase-chip') : choose(author, 'erase');
  const { eraseBytes = part.sizeBytes, busy = 'tCE' } = command;
  const address = setup.fitted.imageAt - (setup.fitted.imageAt % eraseBytes);
  enableWrite(author);
  author.complete(command, { address }, flash.state.limits[busy].max);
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
  const { tSUS, tWIP = 0, [command.busy ?? 'tSE']: time } = flash.state.limits;
  enableWrite(author);
  author.send(command, { address, waitPs: dice.pick([1 * US, time.typ / 2, time.typ * 1.5]) });
  author.complete('suspend', {}, tSUS);
  readAt(author, reader, inImage(author), 2);
  author.complete('resume', {}, time.max, tWIP);
  author.erase(address, SECTOR);
  readAt(author, reader, address, 1);
}

function security(author: Author): void {
  const { dice, flash, part } = author;
  if (!author.can('program-security')) return;
  const address = dice.pick(part.security.registers) * 0x1000 + author.transfers.length * 2;
  const write = dice.bytes(2);
  author.send('write-enable');
  author.complete('program-security', { address, write }, flash.state.limits.tPP.max);
  author.send('read-security', { address, read: write });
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
  if (author.can('exit-qpi')) author.send('exit-qpi', { leaves: true });
  else if (author.can('enter-qpi')) author.send(prepare(author, author.row('enter-qpi')));
  read(author);
}

function switchAddressLength(author: Author): void {
  const leaves = author.flash.addressBytes === 4;
  if (author.can('enter-4byte')) author.send(leaves ? 'exit-4byte' : 'enter-4byte', { leaves });
  read(author);
}

/** Changes the dummy clocks or the wrap, and reads with a command that they bear on. */
function retune(author: Author): void {
  const { dice, part, flash } = author;
  const [length, dc] = [dice.between(0, 3), bitMask(part, 'DC')];
  if (author.can('set-read-parameters')) {
    author.send('set-read-parameters', { write: [(dice.between(0, 3) << 4) | length] });
    author.wrap.bytes = 8 << length;
  } else if (dc && dice.chance(0.5)) writeStatus(author, dc, dc & ~flash.status);
  else if (author.can('set-wrap')) {
    const { on } = author.wrap;
    const command = choose(author, 'read', ({ wrap }) => wrap === 'burst');
    author.send('set-wrap', { write: [(length << 5) | (on ? 0x10 : 0)], leaves: on });
    author.wrap = { bytes: 8 << length, on: !on };
    return readAt(author, command, author.setup.fitted.imageAt + 62, 4);
  }
  const tuned = choose(author, 'read', ({ dummy }) => typeof dummy !== 'number');
  if (tuned) readAt(author, tuned, inImage(author), 3);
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
  author.wrap = { bytes: 8, on: false };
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
  (author) => programAt(author, freshPage(author)),
  (author) => programAt(author, freshPage(author)),
  erase,
  suspend,
  security,
  ...new Array<Episode>(2).fill((author) => {
    const command = choose(author, 'read', ({ continuous }) => continuous);
    if (command) readOn(author, command);
    (author.dice.chance(0.5) ? identify : read)(author);
  }),
  switchBus,
  switchAddressLength,
  retune,
  sleep,
  reset,
  idle,
];
