/**
 * What a build of the user's own needs: a few compiler flags. `exec` adds them by itself, through scripts named
 * `iverilog` and `verilator` at the front of the PATH, so that an existing Makefile or runner works unchanged.
 */
import fs from 'node:fs';
import path from 'node:path';
import { loadSimulator } from './simulators.js';
import { SIMULATORS, type BuildOptions, type SimulatorName } from './spec.js';
import { cachedFiles } from './tools/cache.js';
import { findProgram, WRAPPER_MARK } from './tools/programs.js';
import { pythonEnvironment, pythons } from './tools/python.js';

export async function ownBuildFlags(sim: SimulatorName, options: BuildOptions = {}): Promise<string[]> {
  return (await loadSimulator(sim)).ownBuildFlags(options);
}

/** The environment of a command under `exec`. */
export async function ownBuildEnvironment(options: BuildOptions): Promise<Record<string, string>> {
  const all = await Promise.all(SIMULATORS.map(async (sim) => (await loadSimulator(sim)).wrappers(options)));
  const scripts = all
    .flatMap((each) => Object.entries(each.scripts))
    .map(([name, lines]) => [name, ['#!/bin/sh', ...lines, ''].join('\n')] as const);
  const folder = await cachedFiles({ [WRAPPER_MARK]: '', ...Object.fromEntries(scripts) }, 0o755);
  const cocotbBin = findProgram('cocotb-config') ? undefined : pythons().map(path.dirname).find(hasCocotb);
  const PATH = [folder, process.env.PATH, cocotbBin].filter(Boolean).join(path.delimiter);
  return all.reduce((env, each) => ({ ...env, ...each.env(folder) }), { ...pythonEnvironment(), PATH });
}

const hasCocotb = (bin: string): boolean => fs.existsSync(path.join(bin, 'cocotb-config'));
