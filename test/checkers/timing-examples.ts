/** For each timing rule, traffic in which that one interval can be set, and the limits as the datasheets print them. */
import type { TimingRule } from '../../src/checkers/catalogue.js';
import { beatsOf, MS, NS, US, type Host, type HostFrame, type HostTiming } from '../helpers/host.js';
import { enabled, ERASE, FAST_READ, QE, READ, SRP0, STATUS, type Setup } from './bench.js';

export interface Column {
  readonly title: string;
  readonly setup: Setup;
  /** fR and fC as periods. fC is that of 0Bh. */
  readonly limits: Partial<Record<TimingRule, number>>;
}

export const periodOf = (mhz: number): number => Math.floor(1e6 / mhz);

const COMMON = {
  ...{ fR: periodOf(80), tSLCH: 5 * NS, tCHSH: 5 * NS, tSHCH: 5 * NS, tCHSL: 5 * NS, tSHSL: 20 * NS },
  ...{ tDVCH: 2 * NS, tCHDX: 2 * NS, tCLQV: 7 * NS, tCLQX: 1200, tSHQZ: 6 * NS },
  ...{ tDP: 20 * US, tRES1: 20 * US, tRES2: 20 * US, tSUS: 20 * US, tRS: 100 * US, tRST: 30 * US, tRST_E: 12 * MS },
};
const SIDE = { tHLCH: 5 * NS, tHHCH: 5 * NS, tCHHL: 5 * NS, tCHHH: 5 * NS, tWHSL: 20 * NS, tSHWL: 100 * NS };
const clock = (mhz: number, pulsePs = Math.floor(450_000 / mhz)) => ({
  fC: periodOf(mhz),
  tCLH: pulsePs,
  tCLL: pulsePs,
});

const B128E = { ...COMMON, ...clock(104), tDP: 3 * US, tVSL: 1.8 * MS, tRLRH: US, tRHSL: 50 * NS, tRB: 12 * MS };
const Q127C = {
  ...{ ...COMMON, ...SIDE, ...clock(104, 4500), tCLQV: 6500, tCLQX: 1000, tRES1: 30 * US, tRES2: 30 * US },
  ...{ tRS: undefined, tVSL: 5 * MS, tRLRH: US, tRHSL: 50 * NS, tRB: 5 * US },
};
const LOW_POWER = { tDP: 50 * US, tRES1: 50 * US, tRES2: 50 * US, tSUS: 50 * US, tRST: 50 * US, tRST_E: 30 * MS };
const LE256D = { ...COMMON, ...SIDE, ...clock(120, 3500), tVSL: 2.5 * MS };
const LB16E = { ...COMMON, ...clock(133), tDP: 3 * US, tVSL: 700 * US };
const B32C = { ...COMMON, ...clock(120, 4000), tVSL: 1.8 * MS };
const B32C_HOT = { ...B32C, fR: periodOf(60), fC: periodOf(80), tCLQX: 700 };

const column = (title: string, setup: Setup, limits: Column['limits']): Column => ({
  title,
  setup: { part: title.split(' ')[0], ...setup },
  limits,
});

export const COLUMNS: readonly Column[] = [
  column('GD25Q127C', {}, Q127C),
  column('GD25Q127C in low-power mode', { status: 1 << 18 }, { ...Q127C, ...LOW_POWER }),
  column('GD25B128E', {}, B128E),
  column('GD25B128E with DC=1', { status: QE | (1 << 16) }, { ...B128E, ...clock(133) }),
  column('GD25B128E with DC=1 at 2.7 V', { status: QE | (1 << 16), vcc: 2.7 }, B128E),
  column('GD25LE256D', {}, LE256D),
  column('GD25LE256D at 105 °C', { temp: 105 }, { ...LE256D, ...clock(104, 4000) }),
  column('GD25LE256D at 125 °C', { temp: 125 }, { ...LE256D, ...clock(104, 4000) }),
  column('GD25LB16E', {}, LB16E),
  column('GD25LB16E at 15 pF', { load: 15 }, { ...LB16E, tCLQV: 6 * NS }),
  column('GD25B32C', {}, B32C),
  column('GD25B32C at 105 °C', { temp: 105 }, B32C_HOT),
  column('GD25B32C at 125 °C', { temp: 125 }, B32C_HOT),
];

export interface TimingExample {
  readonly script: (host: Host, ps: number) => unknown;
  readonly setup?: (ps: number, usual: Setup) => Setup;
  /** The limit is the most, not the least. */
  readonly upper?: true;
}

export const atPeriod = (ps: number): Partial<HostTiming> => ({ high: ps >> 1, low: ps - (ps >> 1) });

const timed = (frame: HostFrame, timing: (ps: number) => Partial<HostTiming>): TimingExample => ({
  script: (host, ps) => host.frame({ ...frame, timing: timing(ps) }),
  setup: () => ({ sample: 'falling' }),
});

/** The frames, then another `ps` after the last has ended. */
export function after(host: Host, ps: number, opcodes: readonly number[], next: HostFrame = READ): void {
  opcodes.forEach((opcode) => host.send(opcode));
  host.wait(ps - host.timing.tSHSL).frame(next);
}

const lanes = (drive: number, value: number) => ({ io: { drive, value } });

/** HOLD# falls `fallPs` after a rising SCLK and rises `risePs` after the next. The period is 40 ns. */
function hold(host: Host, fallPs: number, risePs: number): void {
  host.set({ cs: 0, ...lanes(8, 8) }).wait(20 * NS);
  for (const [ps, level] of [
    [fallPs, 0],
    [risePs, 8],
  ]) {
    const steps = [
      [0, { sclk: 1 }],
      [20 * NS, { sclk: 0 }],
      [ps, lanes(8, level)],
    ] as const;
    const startPs = host.nowPs;
    for (const [atPs, change] of steps.toSorted(([a], [b]) => a - b))
      host.wait(startPs + atPs - host.nowPs).set(change);
    host.wait(startPs + 40 * NS - host.nowPs);
  }
  host
    .set({ sclk: 1 })
    .wait(20 * NS)
    .set({ sclk: 0, cs: 1 })
    .wait(50 * NS);
}

/** A status write, with WP# high from `beforePs` before it until `afterPs` after. */
function unprotectedWrite(host: Host, beforePs: number, afterPs: number): void {
  const setWp = (level: number) => host.set({ io: (host.idle = { drive: 4, value: level }) });
  setWp(0)
    .wait(100 * NS)
    .send(0x06);
  setWp(4)
    .wait(beforePs)
    .frame({ opcode: 0x01, write: [SRP0] });
  host.wait(afterPs - host.timing.tSHSL);
  setWp(0).wait(100 * NS);
}

const reset = (host: Host, lowPs: number, highPs: number) =>
  host.set({ reset: 0 }).wait(lowPs).set({ reset: 1 }).wait(highPs).frame(READ);
const withSrp0 = (_: number, { status = 0 }: Setup): Setup => ({ status: status | SRP0 });
const asleep = (): Setup => ({ start: ['powered-down'] });

export const TIMING_EXAMPLES: Readonly<Record<TimingRule, TimingExample>> = {
  fR: timed(READ, atPeriod),
  fC: timed(FAST_READ, atPeriod),
  tCLH: timed(FAST_READ, (high) => ({ high, low: 20 * NS })),
  tCLL: timed(FAST_READ, (low) => ({ low, high: 20 * NS })),
  tSLCH: timed(READ, (tSLCH) => ({ tSLCH })),
  tCHSH: timed({ opcode: 0x04 }, (tCHSH) => ({ tCHSH })),
  tSHSL: { script: (host, ps) => after(host, ps, [0x04]) },
  tSHCH: {
    script: (host, ps) => {
      host.frame({ opcode: 0x04, timing: { tSHSL: ps } });
      host
        .set({ sclk: 1 })
        .wait(10 * NS)
        .set({ sclk: 0 })
        .wait(10 * NS);
    },
  },
  tCHSL: { script: (host, ps) => host.set({ sclk: 1 }).wait(ps).frame(READ) },
  tDVCH: timed(READ, (setup) => ({ setup })),
  tCHDX: timed(READ, (ps) => ({ setup: 20 * NS - ps })),
  tCLQV: { ...timed(FAST_READ, (low) => ({ low, high: 20 * NS })), setup: () => ({ sample: 'rising' }) },
  tCLQX: { script: (host) => host.frame(READ), setup: (ps) => ({ sample: 20 * NS + ps }), upper: true },
  tSHQZ: {
    script: (host, ps) => {
      host.frame({ ...READ, opcode: 0x3b, lanes: '1-1-2', dummy: 8, timing: { tSHSL: ps } });
      host.set(lanes(1, 0)).wait(50 * NS);
    },
  },
  tHLCH: { script: (host, ps) => hold(host, 40 * NS - ps, 25 * NS) },
  tHHCH: { script: (host, ps) => hold(host, 25 * NS, 40 * NS - ps) },
  tCHHL: { script: (host, ps) => hold(host, ps, 25 * NS) },
  tCHHH: { script: (host, ps) => hold(host, 25 * NS, ps) },
  tWHSL: { script: (host, ps) => unprotectedWrite(host, ps, US), setup: withSrp0 },
  tSHWL: { script: (host, ps) => unprotectedWrite(host, US, ps), setup: withSrp0 },
  tRLRH: { script: (host, ps) => reset(host, ps, 12 * MS) },
  tRHSL: { script: (host, ps) => reset(host, 12 * MS, ps) },
  tRB: { script: (host, ps) => reset(host, US, ps - US) },
  tVSL: { script: (host, ps) => host.wait(ps - host.nowPs).frame(READ), setup: () => ({ powerOnPs: 0 }) },
  tPUW: { script: (host, ps) => host.wait(ps - host.nowPs).send(0x06), setup: () => ({ powerOnPs: 0 }) },
  tDP: { script: (host, ps) => after(host, ps, [0xb9], { opcode: 0xab }) },
  tRES1: { script: (host, ps) => after(host, ps, [0xab]), setup: asleep },
  tRES2: {
    script: (host, ps) => {
      host.clocks(beatsOf([0xab, 0, 0, 0, 0], 1));
      after(host, ps, []);
    },
    setup: asleep,
  },
  tSUS: {
    script: (host, ps) => {
      enabled(host, ERASE);
      after(host, ps, [0x75]);
    },
  },
  tRS: { script: (host, ps) => after(host, ps, [0x7a], { opcode: 0x75 }), setup: () => ({ start: ['suspended'] }) },
  tCEM: { script: (host, ps) => host.set({ cs: 0 }).wait(ps).set({ cs: 1 }), upper: true },
  tQEN: { script: (host, ps) => after(host, ps, [0x38], { ...STATUS, lanes: '4-4-4' }) },
  tQEX: {
    script: (host, ps) => {
      host.frame({ opcode: 0xf5, lanes: '4-4-4', timing: { tSHSL: ps } });
      host.frame(STATUS);
    },
    setup: () => ({ start: ['qpi'] }),
  },
  tRST: { script: (host, ps) => after(host, ps, [0x66, 0x99], STATUS) },
  tRST_E: { script: (host, ps) => after(host, ps, [0x66, 0x99]), setup: () => ({ start: ['busy'] }) },
};

/** What an example raises besides its rule. */
export const ALSO_RAISED: Partial<Record<TimingRule, readonly string[]>> = { tRST_E: ['reset-while-busy'] };
