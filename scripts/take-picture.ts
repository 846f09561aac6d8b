/** Makes docs/images/report.png from a real run. Needs a build, Icarus and Chromium: npx tsx scripts/take-picture.ts */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execaSync } from 'execa';
import { chromium } from 'playwright-core';
import { packageFile } from '../src/support/package.js';

const cwd = mkdtempSync(path.join(tmpdir(), 'qspi-picture-'));
const image = Uint8Array.from({ length: 1 << 17 }, (_, index) => 7 * index + 3);
writeFileSync(path.join(cwd, 'image.bin'), image);
const flags = '--sim icarus --top xip_bench -D GAP=1 -D FRAMES=200 --image image.bin --board-delay 4ns --sample rising';
const args = ['run', packageFile('bench/xip_bench.v'), ...flags.split(' '), '--html', 'report.html'];
execaSync(process.execPath, [packageFile('dist/cli/main.js'), ...args], { cwd, reject: false, stderr: 'inherit' });

const browser = await chromium.launch({
  executablePath: execaSync('sh', ['-c', 'command -v chromium']).stdout,
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});
const page = await browser.newPage({ viewport: { width: 1360, height: 676 }, deviceScaleFactor: 1.5 });
await page.goto(pathToFileURL(path.join(cwd, 'report.html')).href);
await page.waitForSelector('#no-script', { state: 'detached' });
await page.click('.finding:has-text("tSHSL")');
await page.click('h1');
await page.screenshot({ path: packageFile('docs/images/report.png') });
await browser.close();
rmSync(cwd, { recursive: true });
