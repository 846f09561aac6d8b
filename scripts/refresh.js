// In a clone, installs the npm packages and builds dist/, each only if it is out of date. An installed package has no
// src/ and comes built. This is also npm's `prepare`, which runs on every `npx qspi-cosim` in a clone.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const INSTALLED = 'node_modules/.package-lock.json';
const BUILDING = 'dist/.building';
const BUILT = 'dist/.built';

const changedAt = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? -Infinity;
const within = (folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));

/** Writes only to standard error, since `npm pack` answers on standard output. */
function npm(purpose, command, flags) {
  console.error(`${purpose} with: npm ${command}`);
  // An outer npm hands its own flags down in the environment.
  const line = `npm ${command} ${flags} --no-global --no-dry-run`;
  const { status } = spawnSync(line, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function install() {
  if (fs.existsSync('node_modules/typescript') && changedAt('package-lock.json') <= changedAt(INSTALLED)) return;
  npm('Installing the npm packages', 'ci', '--ignore-scripts --include=dev --no-audit --no-fund');
}

/** Old files go only after the build, so a build that fails leaves a command that still runs. */
function build() {
  const inputs = ['src', ...within('src'), 'scripts/bundle.js', 'package.json', 'tsconfig.json', INSTALLED];
  const builtAt = changedAt(BUILT);
  if (inputs.every((file) => changedAt(file) <= builtAt)) return;
  fs.mkdirSync('dist', { recursive: true });
  fs.rmSync(BUILT, { force: true });
  fs.writeFileSync(BUILDING, '');
  npm('Building', 'run build', '--silent');
  const startedAt = changedAt(BUILDING);
  for (const file of within('dist')) if (fs.statSync(file).isFile() && changedAt(file) < startedAt) fs.rmSync(file);
  fs.renameSync(BUILDING, BUILT);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (fs.existsSync('src')) {
  install();
  build();
}
