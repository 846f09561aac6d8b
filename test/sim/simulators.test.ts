import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { loadSimulators, SIMULATORS } from '../../src/sim/simulators.js';
import { ROOT } from '../helpers/cli.js';

/** The list itself, and the advice of `check` on a waveform that Verilator wrote. */
const EXEMPT = ['sim/simulators.ts', 'cli/commands/check.ts'];

/** Without comments: TypeScript's, and those in the Verilog that we write, where lint directives stand. */
function codeOf(file: string): string {
  const source = ts.createSourceFile(
    file,
    fs.readFileSync(path.join(ROOT, 'src', file), 'utf8'),
    ts.ScriptTarget.Latest,
  );
  return ts
    .createPrinter({ removeComments: true })
    .printFile(source)
    .replace(/\/\* ?verilator /g, '');
}

describe('the simulators', () => {
  it('are each named only in their own folder and in the list', async () => {
    const files = fs
      .readdirSync(path.join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
      .filter((file) => /^(sim|testbench|cli)\/.*\.ts$/.test(file) && !EXEMPT.includes(file));
    const code = new Map(files.map((file) => [file, codeOf(file)]));
    const strays = (await loadSimulators()).flatMap(({ title, compiler }, index) => {
      const name = new RegExp([SIMULATORS[index], title, compiler].join('|'), 'i');
      expect(code.get(`sim/${SIMULATORS[index]}/index.ts`)).to.match(name);
      return [...code]
        .filter(([file, text]) => !file.startsWith(`sim/${SIMULATORS[index]}/`) && name.test(text))
        .map(([file]) => `${file} names ${title}`);
    });
    expect(strays).to.deep.equal([]);
  });
});
