/** A scripted controller: it sends frames to a flash under test, and tells the data check what it made of them. */
import { createHash } from 'node:crypto';
import type { BusPort } from '../../../src/checkers/data/bus-sink.js';
import type { FlashHarness } from '../../../src/harness/harness.js';
import { fourState } from '../../../src/model/four-state.js';
import { flashOf, Host, traced, type HostFrame } from '../../helpers/host.js';
import { harnessFor, QE, QUAD_READ, type Setup } from '../bench.js';

export const noise = (length: number, seed = 1): number[] => [
  ...createHash('shake256', { outputLength: length }).update(String(seed)).digest(),
];

export const IMAGE = noise(0x4000);
export const PORT: BusPort = { description: 'tb.dut (APB)', base: 0, order: 'little', wordBytes: 4 };

export class Controller {
  readonly harness: FlashHarness;
  readonly host: Host;

  /** With `recorded`, another flash holds the image and answers, and the one under test knows only the pins. */
  constructor(setup: Setup & { port?: Partial<BusPort> | false; recorded?: boolean } = {}) {
    const { port, recorded, image = IMAGE } = setup;
    this.harness = harnessFor({ status: QE, ...setup, image: recorded ? [] : image, visibility: { live: !recorded } });
    const other = flashOf({ status: QE, ...setup, part: this.harness.flash.part });
    other.write(0, image);
    this.host = new Host(recorded ? traced(other, this.harness) : this.harness);
    if (port !== false) this.harness.bus.bind({ ...PORT, ...port });
  }

  /** One frame, by default EBh for one word. */
  fetch(address: number, frame: HostFrame = {}): number[] {
    const bytes = this.host.frame({ ...QUAD_READ, read: 4, address, ...frame });
    return bytes.map((byte, index) => fourState(byte, this.host.unknown[index]));
  }

  /** A read on the bus, which is answered with whatever `work` gives. */
  read(address: number, work: () => number[] = () => this.fetch(address), error = false): void {
    const requestPs = this.host.nowPs;
    const bytes = work();
    this.harness.bus.read({ address, bytes, requestPs, answerPs: this.host.nowPs - 1, error });
  }

  finish() {
    const { harness, host } = this;
    harness.finish(host.nowPs);
    const findings = harness.findings().filter(({ rule }) => rule === 'wrong-data' || rule === 'unanswered-read');
    const result = harness.result();
    return {
      ...result,
      findings,
      idleness: harness.data.idleness,
      text: findings.flatMap(({ message, notes }) => [message, ...notes]).join('\n'),
      causes: (result.data?.causes ?? []).map((faults) =>
        faults.map(({ kind, clocks }) => (clocks ? `${kind} ${clocks}` : kind)).join(' & '),
      ),
    };
  }
}
