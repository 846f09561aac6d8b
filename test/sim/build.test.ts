import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { build, elaborate } from '../../src/sim/build.js';
import { BuildError, type BuildSpec } from '../../src/sim/spec.js';
import { folderWith } from '../helpers/saved.js';

const FILES = {
  'top.v':
    '`include "a.vh"\nmodule top #(parameter P = 0) (output [`A:0] port); part p(); initial $display(P, `A, `D, p.V); endmodule\n',
  'first/readme': '',
  'second/a.vh': '`include "deep/b.vh"\n`define A `B\n',
  'second/deep/b.vh': '`define B 1\n',
  'early/readme': '',
  'late/part.sv': 'module part; parameter V = 3; endmodule\n',
  'outer.f': '-f inner.f\n',
  'inner.f': '+define+D=2\n',
};

function project(sim: BuildSpec['sim']) {
  const folder = folderWith(FILES);
  const inside = (...names: string[]) => names.map((name) => path.join(folder, name));
  const spec = {
    sim,
    top: 'top',
    sources: inside('top.v'),
    fileLists: inside('outer.f'),
    includes: inside('first', 'second'),
  };
  return { folder, spec: { ...spec, libraries: inside('early', 'late') } };
}

async function printed(spec: BuildSpec) {
  const { command } = await build(spec);
  return (await execa(command[0], command.slice(1))).stdout.trim().split(/\s+/).join(' ');
}

describe('the build cache', () => {
  const edits: Record<string, [Record<string, string>, string]> = {
    'a source': [{ 'top.v': FILES['top.v'].replace('P = 0', 'P = 9') }, '9 1 2 3'],
    'a nested include': [{ 'second/deep/b.vh': '`define B 9\n' }, '0 9 2 3'],
    'an include that hides the old one': [{ 'first/a.vh': '`define A 9\n' }, '0 9 2 3'],
    'a nested include that hides the old one': [{ 'first/deep/b.vh': '`define B 9\n' }, '0 9 2 3'],
    'a nested list': [{ 'inner.f': '+define+D=9\n' }, '0 1 9 3'],
    'a library module': [{ 'late/part.sv': FILES['late/part.sv'].replace('3', '9') }, '0 1 2 9'],
    'a library module that hides the old one': [{ 'early/part.v': FILES['late/part.sv'].replace('3', '9') }, '0 1 2 9'],
  };
  for (const [name, [files, expected]] of Object.entries(edits)) {
    it(`sees ${name} under Icarus`, async () => {
      const { folder, spec } = project('icarus');
      expect(await printed(spec)).to.equal('0 1 2 3');
      folderWith(files, folder);
      expect(await printed(spec)).to.equal(expected);
    });
  }

  it('sees each of those under Verilator, and nothing else', async () => {
    const { folder, spec } = project('verilator');
    const first = await elaborate(spec);
    expect(readFileSync(path.join(first, 'netlist'), 'utf8')).to.include('"port"');
    for (const [name, [files]] of Object.entries(edits)) {
      folderWith(files, folder);
      expect(await elaborate(spec), name).to.not.equal(first);
      for (const file of Object.keys(files)) rmSync(path.join(folder, file));
      folderWith(FILES, folder);
      expect(await elaborate(spec), `${name}, undone`).to.equal(first);
    }
  });

  it('sees defines, parameters and flags', async () => {
    const { spec } = project('icarus');
    expect(await printed(spec)).to.equal('0 1 2 3');
    expect(await printed({ ...spec, defines: ['D=9'] })).to.equal('0 1 9 3');
    expect(await printed({ ...spec, parameters: ['P=9'] })).to.equal('9 1 2 3');
    expect(await printed({ ...spec, buildFlags: ['-Ptop.P=8'] })).to.equal('8 1 2 3');
  });

  it('goes by contents, not dates', async () => {
    const { folder, spec } = project('icarus');
    const header = path.join(folder, 'second/deep/b.vh');
    expect((await build(spec)).cached).to.equal(false);
    folderWith({ ...FILES, 'first/unrelated.vh': '' }, folder);
    expect((await build(spec)).cached).to.equal(true);
    const { mtime } = statSync(header);
    writeFileSync(header, '`define B 9\n');
    utimesSync(header, mtime, mtime);
    expect(await printed(spec)).to.equal('0 9 2 3');
  });

  it('builds again when a source is saved during the build', async () => {
    const { folder, spec } = project('icarus');
    // The surplus port makes iverilog warn, by when it has read every file.
    folderWith(
      {
        'top.v': `${FILES['top.v'].replace('part p();', 'part p(); wire [7:0] w; leaf l(w);')} module leaf(input x); endmodule`,
      },
      folder,
    );
    let saves = 0;
    await build(spec, { log: () => saves++ === 0 && folderWith({ 'second/deep/b.vh': '`define B 9\n' }, folder) });
    expect(await printed(spec)).to.equal('0 9 2 3');
  });

  it('fails when a file that the last build read is gone', async () => {
    const { folder, spec } = project('icarus');
    await build(spec);
    rmSync(path.join(folder, 'second/deep/b.vh'));
    const error = await build(spec).catch((thrown) => thrown);
    expect(error).to.be.instanceOf(BuildError);
    expect(error.output).to.include('deep/b.vh');
  });

  it('builds once for many who ask at once, and writes nothing beside the sources', async () => {
    const { folder, spec } = project('icarus');
    const before = readdirSync(folder, { recursive: true });
    const builds = await Promise.all([1, 2, 3, 4].map(() => build(spec)));
    expect(builds.filter(({ cached }) => !cached)).to.have.lengthOf(1);
    expect(readdirSync(folder, { recursive: true })).to.deep.equal(before);
  });

  it('sees another release of the compiler', async () => {
    const { spec } = project('icarus');
    const { stdout: real } = await execa('sh', ['-c', 'command -v iverilog']);
    const tools = folderWith({});
    const release = (flags: string) =>
      writeFileSync(path.join(tools, 'iverilog'), `#!/bin/sh\nexec ${real} ${flags} "$@"\n`, { mode: 0o755 });
    const { PATH } = process.env;
    process.env.PATH = `${tools}:${PATH}`;
    try {
      release('-Ptop.P=4');
      expect(await printed(spec)).to.equal('4 1 2 3');
      release('-Ptop.P=5');
      expect(await printed(spec)).to.equal('5 1 2 3');
    } finally {
      process.env.PATH = PATH;
    }
  });
});

describe('the notice of a missing timescale', () => {
  const TIMESCALE = '`timescale 1ns/1ps\n';
  const TOP = 'module top; endmodule\n';
  const cases: [string, Record<string, string>, string | undefined][] = [
    ['names the top', { 'top.v': `// ${TIMESCALE}${TOP}` }, 'top.v'],
    [
      'names a file with delays',
      { 'a.v': 'module a; reg c; always #(5) c = !c; endmodule', 'top.v': TIMESCALE + TOP },
      'a.v',
    ],
    ['spares a file without', { 'a.v': 'module a #(parameter P = 1); endmodule', 'top.v': TIMESCALE + TOP }, undefined],
    ['spares what follows a directive', { 'a.v': TIMESCALE, 'top.v': TOP }, undefined],
    ['sees one in a header', { 't.vh': TIMESCALE, 'top.v': `\`include "t.vh"\n${TOP}` }, undefined],
    ['sees timeunit', { 'top.v': 'module top; timeunit 1ns; timeprecision 1ps; endmodule' }, undefined],
  ];
  for (const [name, files, named] of cases) {
    it(name, async () => {
      const folder = folderWith(files);
      const sources = Object.keys(files)
        .filter((file) => file.endsWith('.v'))
        .map((file) => path.join(folder, file));
      const { notices } = await build({ sim: 'icarus', top: 'top', sources, includes: [folder] });
      expect(notices.map((notice) => /\/(\w+\.v):/.exec(notice)![1])).to.deep.equal(named ? [named] : []);
    });
  }
});
