import path from 'node:path';
import { expect } from 'chai';
import { noArguments, readList } from '../../src/sim/design/file-list.js';
import { folderWith } from '../helpers/saved.js';

function read(files: Record<string, string>) {
  const [folder, found] = [folderWith(files), noArguments()];
  readList(path.join(folder, 'list.f'), found);
  return JSON.parse(JSON.stringify(found).replaceAll(folder, '@'));
}

describe('a file list', () => {
  it('holds sources, folders, defines and comments', () => {
    const list = `# hash\na.v b.sv // c.v\n/* d.v\ne.v */ rtl//f.v\n+incdir+x+y -Iz -I w\n-y lib -v cells.v +libext+.vl
      +define+A=1+B -DC="text" -D E +timescale+1ns/1ns --timescale 1us/1ns`;
    expect(read({ 'list.f': list })).to.deep.equal({
      sources: ['a.v', 'b.sv', 'rtl//f.v'],
      includes: ['x', 'y', 'z', 'w'],
      libraries: ['lib'],
      libraryFiles: ['cells.v'],
      extensions: ['.v', '.sv', '.vl'],
      defines: ['A=1', 'B', 'C="text"', 'E'],
      timescales: ['1ns/1ns', '1us/1ns'],
      flags: [],
    });
  });

  it('passes other flags on with their values', () => {
    const found = read({ 'list.f': '--x-assign unique -Wall a.v -CFLAGS "-DX -Iinc" +1364-2005ext+v b.v' });
    expect(found.flags).to.deep.equal(['--x-assign', 'unique', '-Wall', '-CFLAGS', '-DX -Iinc', '+1364-2005ext+v']);
    expect(found.sources).to.deep.equal(['a.v', 'b.v']);
  });

  it('may come from Windows, and have spaces in names with or without quotes', () => {
    const found = read({ 'list.f': '\ufeff"my a.v"\r\nmy rtl/b.v\r\n', 'my rtl/b.v': '' });
    expect(found.sources).to.deep.equal(['my a.v', '@/my rtl/b.v']);
  });

  it('is relative to itself under -F, and under -f only for what is not found otherwise', () => {
    const found = read({ 'list.f': '-F sub/a.f -f sub/b.f', 'sub/a.f': 'a.v', 'sub/b.f': 'b.v c.v', 'sub/b.v': '' });
    expect(found.sources).to.deep.equal(['@/sub/a.v', '@/sub/b.v', 'c.v']);
  });

  it('expands variables, and names one that is not set', () => {
    expect(read({ 'list.f': '$HOME/a ${HOME}/b $(HOME)/c' }).sources).to.deep.equal(
      ['a', 'b', 'c'].map((name) => `${process.env.HOME}/${name}`),
    );
    expect(() => read({ 'list.f': '$QSPI_NOT_SET/a.v' })).to.throw(/list\.f uses \$QSPI_NOT_SET/);
  });

  it('is refused when it includes itself, is missing, or ends in a flag', () => {
    expect(() => read({ 'list.f': '-F other.f', 'other.f': '-F list.f' })).to.throw(/includes itself/);
    expect(() => read({ 'list.f': '-f gone.f' })).to.throw(/gone\.f/);
    expect(() => read({ 'list.f': 'a.v -y' })).to.throw(/-y needs a value/);
  });
});
