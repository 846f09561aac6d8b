import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { cached } from '../../src/sim/tools/cache.js';
import { cli, tempDir } from '../helpers/cli.js';
import { ID_TB, idBench } from './support.js';

const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);
const fill = (folder: string) => writeFileSync(path.join(folder, 'product'), '');

describe('a cache entry', () => {
  it('does not appear when its making fails', async () => {
    const section = tempDir();
    const error = await cached(path.join(section, 'key'), undefined, (folder) => {
      fill(folder);
      throw new Error('half way');
    }).catch((thrown) => thrown);
    expect(error.message).to.equal('half way');
    expect(readdirSync(section)).to.deep.equal([]);
  });

  it('waits for a living builder, until it is told to stop', async () => {
    const entry = path.join(tempDir(), 'key');
    writeFileSync(`${entry}.lock`, `${process.pid} ${hostname()}`);
    utimesSync(`${entry}.lock`, daysAgo(-1), daysAgo(-1));
    const error = await cached(entry, AbortSignal.timeout(200), fill).catch((thrown) => thrown);
    expect([error.name, existsSync(entry)]).to.deep.equal(['TimeoutError', false]);
  });

  it('takes over from a dead builder, here or on another host', async () => {
    const dead = execa('true');
    await dead;
    for (const [owner, since] of [
      [`${dead.pid} ${hostname()}`, daysAgo(-1)],
      ['1 elsewhere', daysAgo(1)],
    ] as const) {
      const entry = path.join(tempDir(), 'key');
      writeFileSync(`${entry}.lock`, owner);
      utimesSync(`${entry}.lock`, since, since);
      expect(readdirSync(await cached(entry, undefined, fill))).to.include('product');
    }
  });

  it('is made again if a file is gone, changed or no longer executable, and not if only its date is new', async () => {
    const entry = path.join(tempDir(), 'key');
    const program = path.join(entry, 'bin', 'program');
    const harms = {
      restored: () => utimesSync(program, daysAgo(2), daysAgo(2)),
      removed: () => rmSync(program),
      emptied: () => writeFileSync(program, ''),
      overwritten: () => (writeFileSync(program, 'evil'), utimesSync(program, daysAgo(1), daysAgo(1))),
      'not executable': () => chmodSync(program, 0o644),
      'all removed': () => readdirSync(entry).forEach((name) => rmSync(path.join(entry, name), { recursive: true })),
    };
    let made = 0;
    const make = (folder: string) => {
      made++;
      mkdirSync(path.join(folder, 'bin'));
      writeFileSync(path.join(folder, 'bin', 'program'), 'good', { mode: 0o755 });
    };
    await cached(entry, undefined, make);
    for (const [index, [name, harm]] of Object.entries(harms).entries()) {
      harm();
      await cached(entry, undefined, make);
      expect([made, readFileSync(program, 'utf8')], name).to.deep.equal([index + 1, 'good']);
    }
  });

  it('is removed after a month without use', async () => {
    const section = tempDir();
    for (const [name, days] of Object.entries({ old: 31, recent: 29, reused: 31 })) {
      mkdirSync(path.join(section, name));
      utimesSync(path.join(section, name), daysAgo(days), daysAgo(days));
    }
    await cached(path.join(section, 'reused'), undefined, fill);
    await cached(path.join(section, 'new'), undefined, fill);
    expect(readdirSync(section).sort()).to.deep.equal(['new', 'recent', 'reused']);
  });
});

describe('a cache folder that cannot be made', () => {
  it('is an error that names the variable', async () => {
    const { exitCode, all } = await cli(idBench('icarus'), { env: { QSPI_COSIM_CACHE: path.join(ID_TB, 'cache') } });
    expect(all).to.include('QSPI_COSIM_CACHE');
    expect(exitCode).to.equal(2);
  });
});
