/** Finding the programs that a build needs, and saying how to get those that are missing. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { UserError } from '../../support/errors.js';

const MANAGERS = {
  'apt-get': 'sudo apt-get install',
  dnf: 'sudo dnf install',
  pacman: 'sudo pacman -S',
  brew: 'brew install',
} as const;
type Manager = keyof typeof MANAGERS;

/** A program, with the package that holds it: its usual name, and where a manager has another. */
export type Tool = { readonly program: string; readonly name: string } & Partial<Record<Manager, string>>;

/** The tools that are no simulator's own. */
const PACKAGES = {
  make: { name: 'make' },
  cc: { name: 'gcc' },
  'c++': { name: 'gcc', 'apt-get': 'g++', dnf: 'gcc-c++' },
  python3: { name: 'python3', 'apt-get': 'python3-venv libpython3-dev', pacman: 'python' },
  fst2vcd: { name: 'gtkwave' },
} as const satisfies Record<string, Omit<Tool, 'program'>>;
type ToolName = keyof typeof PACKAGES;

const toolOf = (tool: Tool | ToolName): Tool =>
  typeof tool === 'string' ? { program: tool, ...PACKAGES[tool] } : tool;

/** `exec` puts stand-ins for the compilers on the PATH, in a folder that holds this file. We never call them. */
export const WRAPPER_MARK = '.qspi-cosim-wrappers';

export function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

export function findProgram(name: string): string | undefined {
  const folders = name.includes(path.sep) ? [''] : (process.env.PATH ?? '').split(path.delimiter);
  return folders
    .map((folder) => path.resolve(folder, name))
    .find((file) => isProgram(file) && !fs.existsSync(path.join(path.dirname(file), WRAPPER_MARK)));
}

/** The command that installs a tool on this machine. */
export function installHint(tool: Tool | ToolName): string {
  const packages = toolOf(tool);
  const manager = (Object.keys(MANAGERS) as Manager[]).find(findProgram);
  return manager
    ? `${MANAGERS[manager]} ${packages[manager] ?? packages.name}`
    : `install the package ${packages.name}`;
}

export function requireTool(tool: Tool | ToolName): string {
  const { program } = toolOf(tool);
  const file = findProgram(program);
  if (file === undefined) throw new UserError(`${program} is not on the PATH; to get it: ${installHint(tool)}`);
  return file;
}

/** Tells one installed version of a file from another, without the cost of running or reading it. */
export function stampOf(file: string | undefined): string {
  const stat = file === undefined ? undefined : fs.statSync(file, { throwIfNoEntry: false });
  return file !== undefined && stat ? `${fs.realpathSync(file)} ${stat.size} ${stat.mtimeMs} ${stat.ctimeMs}` : '';
}

/** Whether make can take this path. It cannot take a space, and nor can Verilator's build. */
export const isPlainPath = (file: string): boolean => /^[\w/.+@-]+$/.test(file);

export function plainTempFolder(): string {
  const folder = fs.existsSync(os.tmpdir()) ? fs.realpathSync(os.tmpdir()) : os.tmpdir();
  return isPlainPath(folder) ? folder : '/tmp';
}
