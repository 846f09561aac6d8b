/** Holds the page, the annotated VCD and the transactions of one run to the same bytes. */
import { gunzipSync } from 'node:zlib';
import { expect } from 'chai';
import type { Transaction } from '../../src/harness/recording/transaction.js';
import type { PageData } from '../../src/report/html/page-data.js';

const pairs = (hex: string): string[] => hex.toUpperCase().match(/../g) ?? [];
const pad = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** The whole bytes in the `data` signal. */
function annotatedBytes(vcd: string): string[] {
  const code = /\$var wire 8 (\w+) data /.exec(vcd)![1];
  return [...vcd.matchAll(new RegExp(`^b([01]+|x) ${code}$`, 'gm'))].map(([, bits]) =>
    bits === 'x' ? 'XX' : pad(parseInt(bits, 2), 2).toUpperCase(),
  );
}

export function expectViewsToAgree(frames: readonly Transaction[], vcd: string, html: string): void {
  const page: PageData = JSON.parse(gunzipSync(Buffer.from(/H4sI[\w+/=]+/.exec(html)![0], 'base64')).toString());
  const { stepsPs, values } = page.flashes[0].rows.bytes;
  let nowPs = 0;
  const row = values
    .map((label, at) => ({ label, fromPs: (nowPs += stepsPs[at]) }))
    .filter(({ label }) => label.length === 2);
  expect(annotatedBytes(vcd)).to.eql(row.map(({ label }) => label));

  frames.forEach(({ index, startPs, endPs, opcode, lanes, address, mode, data, unknown = '' }, at) => {
    const shown = row.filter(({ fromPs }) => fromPs >= startPs && fromPs < endPs).map(({ label }) => label);
    const head = pairs(
      (opcode === null || lanes?.startsWith('0') ? '' : pad(opcode, 2)) +
        (address === null ? '' : pad(address, 6)) +
        (mode === undefined ? '' : pad(mode, 2)),
    );
    // The model reads X and Z as 1 in an address and in mode bits.
    const known = head.map((byte, place) => (shown[place] === 'XX' ? 'XX' : byte));
    expect(shown.slice(0, head.length), `header of frame ${index}`).to.eql(known);
    const bytes = pairs(data).map((byte, place) => ((pairs(unknown)[place] ?? '00') === '00' ? byte : 'XX'));
    expect(shown.slice(shown.length - bytes.length), `data of frame ${index}`).to.eql(bytes);
    const listed = pairs(page.transactions[at].data);
    expect(listed, `list row of frame ${index}`).to.eql(bytes);
  });
}
