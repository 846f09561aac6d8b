/** One Chromium for all tests of the pages, with one tab for each kind of window that they need. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execaSync } from 'execa';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { parseTime } from '../../src/support/units.js';
import { tempDir } from '../helpers/cli.js';
import { PATIENCE_MS } from '../helpers/patience.js';
import { play, type Scene } from './support.js';

const OFFLINE = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
/** The column of names, before the plot. */
const NAMES_WIDTH = 72;

/** The middle of each row, in pixels from the top of the canvas. */
export const ROW = { command: 63, select: 176, io1: 260 };

export class Tabs {
  page!: Page;
  /** Errors, console messages, and requests for anything but a page. */
  complaints: string[] = [];
  private browser: Browser | undefined;
  private readonly tabs = new Map<string, Page>();
  private readonly files = new Map<Scene, string>();

  async open(scene: Scene, options?: BrowserContextOptions, fragment = ''): Promise<void> {
    if (!this.files.has(scene)) {
      this.files.set(scene, path.join(tempDir(), 'report.html'));
      writeFileSync(this.files.get(scene)!, (await play(scene)).render('html')[0]);
    }
    await this.openFile(this.files.get(scene)!, options, fragment);
  }

  async openFile(file: string, { viewport, ...options }: BrowserContextOptions = {}, fragment = ''): Promise<void> {
    this.page = this.tabs.get(JSON.stringify(options)) ?? (await this.newTab(options));
    await this.page.goto('about:blank');
    await this.page.setViewportSize(viewport ?? { width: 1400, height: 900 });
    await this.page.goto(pathToFileURL(file).href + fragment);
    if (options.javaScriptEnabled !== false) await this.started();
  }

  started = () => this.page.waitForSelector('#no-script', { state: 'detached' });
  close = async () => this.browser?.close();
  text = (selector: string) => this.page.locator(selector).first().innerText();
  range = async () => (await this.text('#range')).split(' to ').map(parseTime);
  span = async () => this.range().then(([from, to]) => to - from);
  scrolled = () => this.page.evaluate(() => scrollY);
  /** One column of the list of frames. */
  column = (place: number) => this.page.locator(`#transaction-rows td:nth-child(${place})`).allInnerTexts();

  /** The point on the canvas of a time, at a height. */
  pointAt = async (timePs: number, y: number) => {
    const [from, to] = await this.range();
    const { width } = (await this.page.locator('#waves').boundingBox())!;
    return { x: NAMES_WIDTH + ((timePs - from) / (to - from)) * (width - NAMES_WIDTH), y };
  };

  pixelAt = async (timePs: number, y: number): Promise<number[]> =>
    this.page.evaluate(
      ({ x, y }) => {
        const copy = new OffscreenCanvas(1, 1).getContext('2d')!;
        copy.drawImage(document.querySelector('canvas')!, -Math.floor(x), -y);
        return [...copy.getImageData(0, 0, 1, 1).data];
      },
      await this.pointAt(timePs, y),
    );

  private async newTab(options: BrowserContextOptions): Promise<Page> {
    const executablePath = execaSync('sh', ['-c', 'command -v chromium']).stdout;
    this.browser ??= await chromium.launch({ executablePath, args: OFFLINE, timeout: PATIENCE_MS });
    const page = await this.browser.newPage(options);
    page.setDefaultTimeout(PATIENCE_MS / 2);
    page.on('console', (message) => this.complaints.push(message.text()));
    page.on('pageerror', (error) => this.complaints.push(error.message));
    page.on('request', (request) => request.isNavigationRequest() || this.complaints.push(`loads ${request.url()}`));
    this.tabs.set(JSON.stringify(options), page);
    return page;
  }
}
