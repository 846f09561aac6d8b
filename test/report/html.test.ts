import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { execaSync } from 'execa';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { parseTime } from '../../src/support/units.js';
import { cli, tempDir } from '../helpers/cli.js';
import { MS, NS, type Host } from '../helpers/host.js';
import { PATIENCE_MS } from '../helpers/patience.js';
import { cleanReads, play, shortGap, statusTrace, traceFolder, type Scene } from './support.js';

const OFFLINE = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** tSHSL from 750 to 760 ns, an erase, and a program without 06h. */
function story(host: Host): void {
  shortGap(host);
  host.send(0x06);
  host.frame({ opcode: 0x20, address: 0x3000 });
  host.poll(20 * MS);
  host.frame({ opcode: 0x02, address: 0x3000, write: [0xca, 0xfe] });
}

describe('the HTML report in Chromium', () => {
  let browser: Browser;
  let page: Page;
  let complaints: string[];

  before(async () => {
    const executablePath = execaSync('sh', ['-c', 'command -v chromium']).stdout;
    browser = await chromium.launch({ executablePath, args: OFFLINE, timeout: PATIENCE_MS });
  });
  after(() => browser?.close());
  afterEach(async () => {
    await page.close();
    expect(complaints).to.eql([]);
  });

  async function openFile(file: string, options: BrowserContextOptions = {}, hasViewer = true): Promise<void> {
    const url = pathToFileURL(file).href;
    page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS / 2);
    complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('request', (request) => request.url() === url || complaints.push(`loads ${request.url()}`));
    await page.goto(url);
    if (hasViewer) await page.waitForSelector('#no-script', { state: 'detached' });
  }

  async function open(scene: Scene, options?: BrowserContextOptions, hasViewer?: boolean): Promise<void> {
    const file = path.join(tempDir(), 'report.html');
    writeFileSync(file, (await play(scene)).render('html')[0]);
    await openFile(file, options, hasViewer);
  }

  const text = (selector: string) => page.locator(selector).first().innerText();
  const range = async () => (await text('#range')).split(' to ').map(parseTime);
  const span = async () => range().then(([from, to]) => to - from);

  /** The point on the canvas of a time, at a height. The plot starts after a column of 72 pixels. */
  async function pointAt(timePs: number, y: number) {
    const [from, to] = await range();
    const { width } = (await page.locator('#waves').boundingBox())!;
    return { x: 72 + ((timePs - from) / (to - from)) * (width - 72), y };
  }

  async function pixelAt(timePs: number, y: number): Promise<number[]> {
    return page.evaluate(
      ({ x, y }) => {
        const copy = new OffscreenCanvas(1, 1).getContext('2d')!;
        copy.drawImage(document.querySelector('canvas')!, -Math.floor(x), -y);
        return [...copy.getImageData(0, 0, 1, 1).data];
      },
      await pointAt(timePs, y),
    );
  }

  /** The middle of each row, in pixels from the top of the canvas. */
  const ROW = { select: 202, io1: 310 };

  it('opens at the first finding, and jumps to another when it is chosen', async () => {
    await open({ flashes: { flash: story } });
    expect(await text('.verdict')).to.equal('FAIL');
    expect(await page.getAttribute('#waves', 'aria-label')).to.equal('Waveform, tSHSL 10 ns, needs 20 ns');
    const [from, to] = await range();
    expect(from).to.be.within(500 * NS, 750 * NS);
    expect(to).to.be.within(770 * NS, 1000 * NS);
    const [red, green] = await pixelAt(755 * NS, ROW.select + 17);
    expect(red).to.be.above(2 * green);

    await page.click('.finding:has-text("no-write-enable")');
    expect(await text('.finding.chosen')).to.include('no-write-enable');
    expect((await range())[0]).to.be.above(50 * MS);
    await page.keyboard.press('p');
    expect(await range()).to.eql([from, to]);
  });

  it('zooms and pans by keys, buttons, wheel and drag', async () => {
    await open({ flashes: { flash: story } });
    const [start, width] = [(await range())[0], await span()];
    await page.keyboard.press('+');
    expect(await span()).to.equal(width / 2);
    await page.click('button[title^="Zoom out"]');
    await page.keyboard.press('ArrowRight');
    expect(await range()).to.eql([start + width / 5, start + (6 * width) / 5]);

    const box = (await page.locator('#waves').boundingBox())!;
    await page.mouse.move(box.x + 300, box.y + 200);
    await page.mouse.down();
    await page.mouse.move(box.x + 300 + (box.width - 72) / 5, box.y + 200);
    await page.mouse.up();
    expect((await range())[0]).to.be.closeTo(start, width / 200);
    expect(await text('#cursors')).to.equal('');
    const before = await text('#range');
    await page.mouse.wheel(0, -200);
    await page.waitForSelector(`#range:not(:text-is("${before}"))`);
    expect(await span()).to.be.closeTo(width / 2, 1);
    await page.keyboard.press('f');
    expect(await span()).to.be.above(50 * MS);
  });

  it('measures between two edges, with the mouse and with the keyboard', async () => {
    await open({ flashes: { flash: story } });
    for (const timePs of [750.6 * NS, 759.3 * NS]) {
      await page.click('#waves', { position: await pointAt(timePs, ROW.select) });
    }
    expect(await text('#cursors')).to.equal('A 750 ns · B 760 ns · Δ 10 ns · 100 MHz');
    await page.keyboard.press('.');
    expect(await text('#cursors')).to.equal('A 750 ns · B 770 ns · Δ 20 ns · 50 MHz');
    for (const key of ['m', 'm', '.']) await page.keyboard.press(key);
    expect(await text('#cursors')).to.match(/^A 770 ns · B 780 ns/);
    await page.keyboard.press('Escape');
    expect(await text('#cursors')).to.equal('');
  });

  it('goes to a worst margin from the chart, and fills read data only while it is valid', async () => {
    await open({ flashes: { flash: cleanReads } });
    expect(await text('.verdict')).to.equal('PASS');
    await page.click('.margins tr:has-text("tCLQV")');
    expect(await page.getAttribute('#waves', 'aria-label')).to.equal('Waveform, tCLQV 10 ns, needs 6.5 ns');
    // The second bit is launched at 280 ns: unknown from 281 ns, valid from 286.5 ns.
    const tint = async (timePs: number) => pixelAt(timePs, ROW.io1).then(([red, green]) => green - red);
    expect(await tint(285.5 * NS)).to.be.below(20);
    expect(await tint(287.5 * NS)).to.be.above(80);
  });

  it('searches the transactions, and shows the one that is clicked', async () => {
    await open({ flashes: { flash: story } });
    await page.fill('#search', '0x003000');
    expect(await page.locator('#transaction-rows tr').count()).to.equal(2);
    await page.locator('#search').pressSequentially(' ignored fe');
    expect(await text('#transaction-rows')).to.match(/02h page program.*no-write-enable.*CA FE/s);
    await page.fill('#search', 'erase');
    await page.click('#transaction-rows tr');
    const [from, to] = await range();
    expect(from).to.be.within(1500 * NS, 2000 * NS);
    expect(to).to.be.within(2650 * NS, 3500 * NS);
  });

  it('has a timeline of commands and busy time that leads into the waveform', async () => {
    await open({ flashes: { flash: story } });
    expect(await text('.timeline')).to.match(/20h sector erase\s+1\s+.*busy \(WIP=1\)\s+1/s);
    const strip = page.locator('.timeline .busy');
    const [busy, whole] = [(await strip.locator('path').boundingBox())!, (await strip.boundingBox())!];
    // Busy for 50 ms, of the 60 ms that four status reads take.
    expect(busy.width / whole.width).to.be.closeTo(50 / 60, 0.02);
    await strip.click();
    expect((await range())[0] + (await span()) / 2).to.be.closeTo(30 * MS, MS);
  });

  it('keeps a signal named <b>& as text', async () => {
    const odd = '<b>&</script><img>';
    const cwd = traceFolder(statusTrace([10, 50], odd));
    await cli(['check', 'in.vcd', '--part', 'gd25q127c', '--html', 'r.html'], { cwd });
    await openFile(path.join(cwd, 'r.html'));
    expect(await text('h2')).to.include(odd);
    expect(await text('.finding')).to.include(odd);
    expect(await page.locator('b, img').count()).to.equal(0);
  });

  it('has six findings and the whole slack chart in view at 1500 pixels', async () => {
    const opcodes = [0x10, 0x12, 0x13, 0x14, 0x16, 0x17];
    const script = (host) => (host.wait(1_234_567), cleanReads(host), opcodes.forEach((opcode) => host.send(opcode)));
    const timing = { high: 83_334, low: 83_334, tSLCH: 83_334, tCHSH: 83_334, tSHSL: 1_083_334 };
    await open({ flashes: { flash: script }, timing }, { viewport: { width: 1500, height: 900 } });
    const list = (await page.locator('.findings').boundingBox())!;
    const last = (await page
      .locator('.finding')
      .nth(opcodes.length - 1)
      .boundingBox())!;
    expect(last.y + last.height).to.be.at.most(Math.min(900, list.y + list.height + 1));
    expect(await page.locator('.finding div.detail:visible').count()).to.equal(1);
    const hidden = await page.locator('.scroll:has(.margins)').evaluate((box) => box.scrollWidth - box.clientWidth);
    expect(hidden).to.equal(0);
  });

  it('turns to the flash of the finding that is chosen', async () => {
    await open({ flashes: { a: cleanReads, '<b>&': shortGap } });
    expect(await page.inputValue('#flash')).to.equal('<b>&');
    await page.selectOption('#flash', 'a');
    expect(await page.locator('.chosen').count()).to.equal(0);
    expect(await text('#transaction-rows')).to.include('<b>& 2');
  });

  it('says what it left out of a long run, and still shows a finding from its middle', async () => {
    const long = (host: Host): void => {
      for (let frame = 0; frame < 8000; frame++)
        host.frame({ opcode: 4, timing: frame === 6000 ? { tSHSL: 9 * NS } : {} });
    };
    await open({ flashes: { flash: long } });
    expect(await text('#viewer .left-out')).to.match(/holds the pins of flash for [\d.]+ µs of 1\.7[\d]+ ms/);
    const listed = Number((await text('#matches')).split(' ')[0]);
    expect(await text('.toolbar + .left-out')).to.include(`Left out: ${8000 - listed} frames`);
    await page.fill('#search', '6002');
    expect(await text('#transaction-rows')).to.match(/^6002\s/m);
    const [from, to] = await range();
    expect((await pixelAt((from + to) / 2 - 5 * NS, ROW.select - 11))[2]).to.be.above(120);
  });

  it('fits a narrow dark screen', async () => {
    await open({ flashes: { flash: story } }, { viewport: { width: 380, height: 700 }, colorScheme: 'dark' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).to.equal(380);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).to.equal('rgb(14, 17, 22)');
  });

  it('shows the verdict, findings, slack, tests and holes without scripts', async () => {
    const outcome = { tests: [{ name: 'boots', status: 'pass' as const }] };
    await open({ flashes: { flash: story }, outcome, notices: ['cut short'] }, { javaScriptEnabled: false }, false);
    const all = await page.textContent('body');
    for (const part of ['FAIL', 'error[tSHSL]', '-10 ns', 'boots', 'cut short', 'Holes:', 'needs JavaScript']) {
      expect(all).to.include(part);
    }
  });

  it('explains a run that never started', async () => {
    await open({ flashes: {}, outcome: { error: 'tb.v:3: syntax error near <=' } }, {}, false);
    expect(await text('body'))
      .to.include('COULD NOT CHECK')
      .and.include('tb.v:3: syntax error near <=');
  });
});
