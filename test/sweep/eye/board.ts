/** Takes `reader` through Yosys and OpenSTA, for the tests that hold `eye` and `constraints` to those tools. */
import fs from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { ROOT, tempDir } from '../../helpers/cli.js';

export const CELLS = '/usr/share/qflow/tech/osu018/osu018_stdcells';
export const READER = path.join(ROOT, 'test/sweep/eye/reader.v');
export const BENCH = ['--top', 'reader_tb', path.join(ROOT, 'test/sweep/eye/reader_tb.v')];

export type Parameters = Readonly<Record<string, number>>;

export const parameterFlags = (parameters: Parameters): string[] =>
  Object.entries(parameters).flatMap(([name, value]) => ['-P', `${name}=${value}`]);

/** Gives the netlist's file. */
export async function synthesise(source: string, top: string, parameters: Parameters = {}): Promise<string> {
  const netlist = path.join(tempDir(), 'netlist.v');
  const script = [
    `read_verilog ${source}`,
    ...Object.entries(parameters).map(([name, value]) => `chparam -set ${name} ${value} ${top}`),
    `synth -noabc -top ${top}; dfflibmap -liberty ${CELLS}.lib; abc -fast -liberty ${CELLS}.lib`,
    `splitnets; opt_clean -purge; write_verilog -noattr -noexpr ${netlist}`,
  ];
  await execa('yosys', ['-q', '-p', script.join('; ')]);
  return netlist;
}

/** The path that each of our margins is about. */
const PATHS = {
  tDVCH: 'max -to mosi',
  tCHDX: 'min -to mosi',
  tSLCH: 'max -fall_to cs_n',
  tCHSL: 'min -fall_to cs_n',
  tSHCH: 'max -rise_to cs_n',
  tCHSH: 'min -rise_to cs_n',
  tCLQV: 'max -from miso',
  tCLQX: 'min -from miso',
};

export type Slacks = Record<keyof typeof PATHS, { slackPs: number; flipFlopPs: number }>;

/** OpenSTA's slack on each path, and the part of it that is the flip-flop's own setup or hold. Writes `netlist`.sdf. */
export async function staticTiming(netlist: string, top: string, sdc: string): Promise<Slacks> {
  const [sdcFile, scriptFile] = ['flash.sdc', 'sta.tcl'].map((name) => path.join(path.dirname(netlist), name));
  const script = [
    `read_liberty ${CELLS}.lib`,
    `read_verilog ${netlist}`,
    `link_design ${top}`,
    `read_sdc ${sdcFile}`,
    `write_sdf -digits 3 ${netlist}.sdf`,
    ...Object.values(PATHS).map((flags) => `report_checks -digits 3 -path_delay ${flags}`),
  ];
  fs.writeFileSync(sdcFile, sdc);
  fs.writeFileSync(scriptFile, script.join('\n'));
  const { all } = await execa('sta', ['-no_splash', '-no_init', '-exit', scriptFile], { all: true });
  const reports = all.split('Startpoint:').slice(1);
  if (/Warning|Error/.test(all) || reports.length !== Object.keys(PATHS).length) throw new Error(all);
  const psOf = (report: string, pattern: RegExp): number => Math.round(1000 * Number(pattern.exec(report)?.[1] ?? 0));
  const slacks = reports.map((report) => ({
    slackPs: psOf(report, /(\S+) +slack/),
    flipFlopPs: psOf(report, /(\S+) +\S+ +library (?:setup|hold) time/),
  }));
  return Object.fromEntries(Object.keys(PATHS).map((rule, index) => [rule, slacks[index]])) as Slacks;
}
