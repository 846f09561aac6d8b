/** Makes docs/images from a real run and a real sweep. Needs a build, Icarus and Chromium: npx tsx scripts/take-picture.ts */
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execaSync } from 'execa';
import { chromium } from 'playwright-core';
import { packageFile } from '../src/support/package.js';

const cwd = mkdtempSync(path.join(tmpdir(), 'qspi-picture-'));
const image = Uint8Array.from({ length: 1 << 17 }, (_, index) => 7 * index + 3);
writeFileSync(path.join(cwd, 'image.bin'), image);
cpSync(packageFile('bench/xip_bench.v'), path.join(cwd, 'bench/xip_bench.v'));

/** Runs the example bench, and returns the address of the page. */
function pageOf(command: string, flags: string): string {
  const line = `${command} --top xip_bench bench/xip_bench.v --sample rising ${flags} --html ${command}.html`;
  const args = [packageFile('dist/cli/main.js'), ...line.split(' ')];
  execaSync(process.execPath, args, { cwd, reject: false, stderr: 'inherit' });
  return pathToFileURL(path.join(cwd, `${command}.html`)).href;
}

const run = pageOf('run', '--sim icarus -D GAP=1 -D FRAMES=200 --image image.bin --board-delay 4ns');
const sweep = pageOf('sweep', '-D FRAMES=20 --vary define:HALF_NS=3..7 --vary board-delay=0ns..6ns:2ns');

const browser = await chromium.launch({
  executablePath: execaSync('sh', ['-c', 'command -v chromium']).stdout,
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});
const page = await browser.newPage({ viewport: { width: 1360, height: 760 }, deviceScaleFactor: 1.5 });
await page.goto(run);
await page.click('#stage:not(:has(#no-script)) .finding:has-text("tSHSL")');
await page.click('h1');
await page.screenshot({ path: packageFile('docs/images/report.png') });
await page.goto(sweep);
await page.screenshot({ path: packageFile('docs/images/sweep.png') });
await browser.close();
rmSync(cwd, { recursive: true });
