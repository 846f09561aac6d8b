import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import type { Page } from 'playwright-core';
import type { Harness } from '../../src/harness/harness.js';
import { openSweepReports, RUN_PAGE } from '../../src/report/files/sweep-reports.js';
import type { SweepRun } from '../../src/sweep/result.js';
import { summarize } from '../../src/sweep/summary.js';
import { cli, tempDir } from '../helpers/cli.js';
import { MS, NS, US, type Host } from '../helpers/host.js';
import { ROW, Tabs } from './browser.js';
import { cleanReads, play, shortGap, statusTrace, traceFolder, type Scene } from './support.js';

/** tSHSL from 750 to 760 ns, an erase, and a program without 06h. */
function story(host: Host): void {
  shortGap(host);
  host.send(0x06);
  host.frame({ opcode: 0x20, address: 0x3000 });
  host.poll(20 * MS);
  host.frame({ opcode: 0x02, address: 0x3000, write: [0xca, 0xfe] });
}

const STORY: Scene = { flashes: { flash: story } };

const IMAGE = Uint8Array.from({ length: 300 }, (_, index) => index);

/**
 * Frames 2, 3 and 4 come 15, 10 and 12 ns after the one before. Frame 4 reads 300 bytes, frame 6 programs across the
 * end of a page, and the controller returns one right word and one wrong one.
 */
function traffic(host: Host, harness: Harness): void {
  harness.flash.write(0x2000, IMAGE);
  harness.bus.bind({ description: 'tb.dut', base: 0, order: 'little', wordBytes: 2 });
  host.frame({ opcode: 0x9f, read: 3, timing: { tSHSL: 15 * NS } });
  host.frame({ opcode: 0x03, address: 0x1020, read: 2, timing: { tSHSL: 10 * NS } });
  host.frame({ opcode: 0x0b, address: 0x0300, dummy: 8, read: 1, timing: { tSHSL: 12 * NS } });
  host.frame({ opcode: 0x03, address: 0x2000, read: 300 });
  harness.bus.read({ address: 0x2010, bytes: [0x10, 0x11], requestPs: 20 * US, answerPs: host.nowPs });
  harness.bus.read({ address: 0x2020, bytes: [0x21, 0x20], requestPs: 30 * US, answerPs: host.nowPs });
  host.send(0x06);
  host.frame({ opcode: 0x02, address: 0x40ff, write: [0xca, 0xfe] });
  host.wait(3 * MS).send(0x06);
  host.frame({ opcode: 0x20, address: 0x3000 });
}
const TRAFFIC: Scene = { flashes: { flash: traffic }, waivers: [{ rule: 'page-wrap', reason: 'meant' }] };

describe('the HTML report in Chromium', () => {
  const tabs = new Tabs();
  const { text, range, span, pointAt, pixelAt, column, scrolled } = tabs;
  let page: Page;

  after(() => tabs.close());
  afterEach(() => expect(tabs.complaints.splice(0)).to.eql([]));

  async function open(...args: Parameters<Tabs['open']>): Promise<void> {
    await tabs.open(...args);
    page = tabs.page;
  }

  async function openFile(file: string): Promise<void> {
    await tabs.openFile(file);
    page = tabs.page;
  }

  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };

  it('opens at the first finding, and jumps to another when it is chosen', async () => {
    await open(STORY);
    expect(await text('.verdict')).to.equal('FAIL');
    expect(await page.getAttribute('#waves', 'aria-label')).to.equal('Waveform, tSHSL 10 ns, needs 20 ns');
    const [from, to] = await range();
    expect(from).to.be.within(500 * NS, 750 * NS);
    expect(to).to.be.within(770 * NS, 1000 * NS);
    const [red, green] = await pixelAt(755 * NS, ROW.select + 13);
    expect(red).to.be.above(2 * green);

    await page.click('.finding:has-text("no-write-enable")');
    expect(await text('.finding.chosen')).to.include('no-write-enable');
    expect((await range())[0]).to.be.above(50 * MS);
    await page.keyboard.press('p');
    expect(await range()).to.eql([from, to]);
  });

  it('zooms and pans by keys, buttons, wheel and drag', async () => {
    await open(STORY);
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
    const takesWheel = await page
      .locator('#waves')
      .evaluate((canvas) => !canvas.dispatchEvent(new WheelEvent('wheel', { deltaY: -200, cancelable: true })));
    expect([takesWheel, await text('#range')]).to.eql([false, before]);
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, -200);
    await page.keyboard.up('Control');
    await page.waitForSelector(`#range:not(:text-is("${before}"))`);
    expect(await span()).to.be.closeTo(width / 2, 1);
    await page.keyboard.press('f');
    expect(await span()).to.be.above(50 * MS);
  });

  it('measures between two edges, with the mouse and with the keyboard', async () => {
    await open(STORY);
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

  it('gives each frame its class and rules, and cuts the list to findings or to one rule', async () => {
    await open(TRAFFIC);
    expect((await column(6)).map((rules) => rules.trim())).to.eql([
      ...['', 'tSHSL', 'tSHSL', 'tSHSL wrong-data'],
      ...['', 'page-wrap', '', ''],
    ]);
    expect((await column(5)).slice(0, 2)).to.eql(['did its job', 'faulty']);
    await page.selectOption('#only', { label: 'With findings (4)' });
    expect(await column(1)).to.eql(['2', '3', '4', '6']);
    await page.selectOption('#only', 'wrong-data');
    expect(await column(1)).to.eql(['4']);
  });

  it('names a rule on the frames whose fault is told as the result of another', async () => {
    const unheard = (host: Host): void => {
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      host.send(0x06);
      host.wait(500 * MS).frame({ opcode: 0x02, address: 0, write: [1] });
    };
    await open({ flashes: { flash: unheard } });
    expect(await text('.finding')).to.include('as a result in frame 4');
    expect((await column(6)).map((rules) => rules.trim())).to.eql(['', '', 'busy', 'no-write-enable']);
  });

  it('searches by field', async () => {
    await open(TRAFFIC);
    const frames: Record<string, string> = {
      '20h': '8',
      '0x03': '2 4',
      '0b': '3',
      '001021h': '2',
      '001022h': '',
      '0x212b': '4',
      '003fff': '8',
      '004000h': '6',
      '004100h': '',
      'ca fe': '6',
      'fe ca': '',
      'data:AF': '4',
      'data:0102 03h': '4',
      'fd fe ff 00': '4',
      tshsl: '2 3 4',
      '#5': '5',
      'faulty 0Bh': '3',
      erase: '8',
      'rase <b>(': '',
    };
    for (const [search, expected] of Object.entries(frames)) {
      await page.fill('#search', search);
      expect((await column(1)).join(' '), search).to.equal(expected);
    }
    await page.fill('#search', '03h @2010');
    expect(await text('#matches')).to.equal('1 of 8 with opcode 03h, address 002010h');
  });

  it('marks a chosen row and its frame, shows all its data, and leaves the page still', async () => {
    await open(TRAFFIC, { viewport: { width: 1366, height: 768 } });
    await page.click('#transaction-rows tr:nth-child(2)');
    expect(await scrolled()).to.equal(0);
    expect(await page.locator('.chosen').allInnerTexts()).to.have.length(1);
    expect(await text('.chosen')).to.match(/^2\s/);
    const [from, to] = await range();
    const tint = async (timePs: number) => (await pixelAt(timePs, ROW.select + 13))[3];
    expect(await tint((from + to) / 2 + NS)).to.be.above(await tint(to - 10 * NS));
    await press('ArrowDown', 'ArrowDown');
    expect(await text('#frame')).to.match(/^Frame 4: 03h read 002000h[^]*\n002120h 20 21 22 .* 2A 2B\n/);

    const before = await text('#range');
    const { x, y, width } = (await page.locator('#transaction-rows td').nth(2).boundingBox())!;
    await page.mouse.move(x + 9, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + width - 9, y + 10);
    await page.mouse.up();
    expect(await page.evaluate(() => getSelection()!.type)).to.equal('Range');
    expect(await text('#range')).to.equal(before);
    await page.click('[aria-label="Zoom in"]');
    expect(await text('#range')).to.not.equal(before);
  });

  it('gives the keys to what has the focus', async () => {
    await open(TRAFFIC, { viewport: { width: 1100, height: 768 } });
    await press('/', 'Tab', 'Tab', 'End', 'ArrowUp');
    expect(await text('#transaction-rows .chosen')).to.match(/^7\s/);
    const before = await text('#range');
    await press('ArrowRight');
    await page.waitForFunction(() => document.getElementById('list')!.scrollLeft > 0);
    await press('Tab');
    expect(await page.locator('#list :focus, #list:focus').count()).to.equal(0);
    await page.locator('.timeline').evaluate((strips) => strips.scrollIntoView());
    await page.click('.timeline .axis');
    await press('ArrowLeft', '+');
    expect(await text('#range')).to.equal(before);
    await page.focus('#findings');
    await press('ArrowDown', 'ArrowRight');
    expect([await text('.finding.chosen .toned'), await text('#occurrence')]).to.eql(['error[tSHSL]', '3 of 3']);
  });

  it('steps through every occurrence of a finding, and starts at the worst', async () => {
    await open(TRAFFIC);
    const seen = [];
    for (let step = 0; step < 3; step++) {
      const [label, row] = [await page.getAttribute('#waves', 'aria-label'), await text('tr.chosen td')];
      seen.push(`${await text('#occurrence')}, frame ${row}, ${label!.split(', ')[1]}`);
      await page.click('[aria-label="Next occurrence"]');
    }
    expect(seen).to.eql([
      '2 of 3, frame 3, tSHSL 10 ns',
      '3 of 3, frame 4, tSHSL 12 ns',
      '1 of 3, frame 2, tSHSL 15 ns',
    ]);
  });

  it('keeps the choice, range, cursors and search in its address, and goes to a time', async () => {
    await open(TRAFFIC);
    await press(']', 'g');
    await page.keyboard.type('1.5 us\n');
    const [from, to] = await range();
    expect([(from + to) / 2, await text('#cursors')]).to.eql([1500 * NS, 'A 1.5 µs']);
    await press('m', '.');
    await page.selectOption('#only', 'tSHSL');
    await page.fill('#search', '03h & #4');
    await page.fill('#search', '03h #4');
    const state = () => Promise.all(['#range', '#cursors', '#occurrence', '#matches', '.chosen'].map(text));
    const before = await state();
    await page.waitForURL(/search=03h\+%234/);
    await page.reload();
    await tabs.started();
    expect(await state()).to.eql(before);

    await page.evaluate(() => (location.hash = 'frame=6'));
    await page.waitForSelector('#frame :text("Frame 6")');
    expect(await page.inputValue('#search')).to.equal('');
    await open(TRAFFIC, {}, '#finding=9&occurrence=x&from=9&to=1&only=%&flash=none&a=1e999');
    expect([await text('#occurrence'), await text('#matches'), await text('#cursors')]).to.eql([
      '2 of 3',
      '8 of 8',
      '',
    ]);
    for (const [typed, why] of Object.entries({ '12': 'is not a time', '9s': 'The run ends at' })) {
      await page.fill('#time', typed);
      await press('Enter');
      expect(await page.$eval('#time', (field: HTMLInputElement) => field.validationMessage)).to.include(why);
    }
  });

  it("draws the bus's reads under the pins, and leads from each to the frame that fetched it", async () => {
    await open(TRAFFIC, {}, `#from=${10 * US}&to=${60 * US}`);
    const { height } = (await page.locator('#waves').boundingBox())!;
    const [right, wrong] = [await pixelAt(49 * US, height - 59), await pixelAt(49 * US, height - 37)];
    expect([right[1] > right[0], wrong[0] > wrong[1]]).to.eql([true, true]);
    await page.click('#waves', { position: await pointAt(40 * US, height - 31) });
    expect(await text('tr.chosen td')).to.equal('4');
    expect(await text('#frame')).to.match(/002010h 10\s11\s*002020h 21\s20 \(wrong\)$/);
    await page.click('#frame :text("wrong-data")');
    expect(await text('.finding.chosen')).to.include('in frame 4');
    await page.click('#frame :text("tSHSL")');
    await page.click('#waves', { position: await pointAt((await range())[0] + 5 * NS, ROW.command) });
    expect(await text('.chosen td')).to.equal('3');
  });

  it('gives a finding one count and severity everywhere, and puts the least slack first', async () => {
    await open({ ...TRAFFIC, waivers: [{ rule: 'tSHSL', toPs: 1000 * NS, reason: 'boot' }] });
    const cards = await page.locator('.finding:has-text("[tSHSL]")').allInnerTexts();
    expect(cards.join()).to.match(/2 times[^]*\serror\[tSHSL\][^]*waived error\[tSHSL\]/);
    expect(await text('.timeline')).to.match(/\nerror\[tSHSL\]\s+2\s[^]*waived error\[tSHSL\]\s+1\s/);
    expect(await text('.margins [data-target]')).to.match(/^tSHSL\s+error ×\s2\s+waived error ×\s1\s/);
    const slacks = (await page.locator('.margins td.toned').allInnerTexts()).map(parseFloat);
    expect(slacks).to.eql(slacks.toSorted((a, b) => a - b));
    await open({ flashes: { flash: shortGap }, waivers: [{ rule: 'tSHSL', reason: 'boot' }] });
    expect(await page.locator('.margins .error, .timeline .error').count()).to.equal(0);
  });

  it('sets flags as code, and does not break them', async () => {
    await open({ ...STORY, notices: ['give `--board-delay 4ns`, or --power-on'] });
    expect(await text('.banner dd')).to.equal('give --board-delay 4ns, or --power-on');
    await page.setViewportSize({ width: 300, height: 700 });
    const pieces = await page.$$eval('.banner code span', (flags) => flags.map((flag) => flag.clientHeight < 24));
    expect(pieces).to.eql([true, true, true]);
  });

  it("leads from a sweep's margins and skipped cells to their runs, and back", async () => {
    const folder = path.join(tempDir(), 'runs #1', 'run-1');
    const { result, render } = await play({ flashes: { 'tb.flash': cleanReads } });
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, RUN_PAGE), render('html')[0]);
    const runs: SweepRun[] = [
      { ...result, index: 1, options: {}, at: ['<i>$&'], folder },
      { verdict: 'skipped', reason: 'it has no QPI', index: 2, options: {}, at: ['qpi'] },
    ];
    const sweep = summarize(
      { id: '', name: 'tb', axes: [{ name: 'start', values: ['<i>$&', 'qpi'] }], total: 2 },
      runs,
    );
    for (const name of ['shard.html', 'all.html'])
      openSweepReports({ html: path.join(folder, '../..', name) }, String, []).write(sweep);
    await openFile(path.join(folder, '../../all.html'));
    await page.click('.cell.quiet');
    expect(await text('p:has(:target)')).to.include('it has no QPI');
    await page.click('.worst a:text-is("tSHSL")');
    await page.waitForSelector('.margins .chosen:has-text("tSHSL")');
    expect(await text('#sweep')).to.equal('← Sweep of tb · Run 1 of 2: start=<i>$&');
    await page.click('#sweep a');
    await page.waitForSelector('.cell.good:target');
    expect(page.url()).to.match(/all\.html#cell-1$/);
  });

  it('has a timeline of commands and busy time that leads into the waveform', async () => {
    await open(STORY);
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
    expect(await text('#transaction-rows .chosen')).to.match(/^6002\s.*tSHSL/s);
    await page.fill('#search', '#6002');
    expect(await text('#transaction-rows')).to.match(/^6002\s/m);
    const [from, to] = await range();
    expect((await pixelAt((from + to) / 2 - 5 * NS, ROW.select - 9))[2]).to.be.above(120);
  });

  it('fits a narrow dark screen', async () => {
    await open(STORY, { viewport: { width: 380, height: 700 }, colorScheme: 'dark' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).to.equal(380);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).to.equal('rgb(14, 17, 22)');
  });

  it('shows the verdict, findings, slack, tests and holes without scripts', async () => {
    const outcome = { tests: [{ name: 'boots', status: 'pass' as const }] };
    await open({ flashes: { flash: story }, outcome, notices: ['cut short'] }, { javaScriptEnabled: false });
    const all = await page.textContent('body');
    for (const part of ['FAIL', 'error[tSHSL]', '-10 ns', 'boots', 'cut short', 'Holes:', 'needs JavaScript']) {
      expect(all).to.include(part);
    }
  });

  it('explains a run that never started', async () => {
    await open({ flashes: {}, outcome: { error: 'tb.v:3: syntax error near <=' } }, {});
    expect(await text('body'))
      .to.include('COULD NOT CHECK')
      .and.include('tb.v:3: syntax error near <=');
  });
});
