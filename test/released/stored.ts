/** What the tests of stored files share. A folder holds what its release took and wrote: never regenerate one. */
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { ROOT, tempDir } from '../helpers/cli.js';

/** A scratch copy of a release's folder. */
export function storedBy(commit: string) {
  const cwd = tempDir();
  cpSync(path.join(ROOT, `test/released/stored-${commit}`), cwd, { recursive: true });
  const file = (name: string): string => path.join(cwd, name);
  const text = (name: string): string => readFileSync(file(name), 'utf8');
  const json = (name: string) => JSON.parse(text(name));
  const jsonLines = (name: string) =>
    text(name)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { cwd, file, json, jsonLines };
}

/** Every plain value with its path. */
function leaves(value: unknown, at = ''): [path: string, value: unknown][] {
  if (typeof value !== 'object' || value === null) return [[at, value]];
  return Object.entries(value).flatMap(([key, inner]) => leaves(inner, `${at}/${key}`));
}

/** Fields may have been added; none may be lost or changed. */
export function expectWhole(now: unknown, then: unknown): void {
  const present = new Map(leaves(now));
  expect(leaves(then).filter(([at, value]) => present.get(at) !== value)).to.deep.equal([]);
}

/** The values may differ, and so may the rules that went unchecked and the bins, which are data. */
export function expectSameFields(now: unknown, then: unknown): void {
  const fields = (report: unknown): string[] =>
    leaves(report).map(([at, value]) => {
      const general = at.replace(/\/\d+(?=\/|$)/g, '[]').replace(/\/(notChecked|coverage)\/.*/, '/$1');
      return `${general}: ${typeof value}`;
    });
  const present = new Set(fields(now));
  expect([...new Set(fields(then))].filter((field) => !present.has(field))).to.deep.equal([]);
}
