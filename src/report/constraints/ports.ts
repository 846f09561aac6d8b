/** The design's ports for the four lanes, and their names as Tcl. */
import { UserError } from '../../support/errors.js';
import type { Evidence } from './evidence.js';

export interface LanePorts {
  readonly io?: readonly string[];
  readonly ioOut?: readonly string[];
  readonly ioOe?: readonly string[];
  readonly ioIn?: readonly string[];
}

export interface Output {
  readonly port: string;
  /** Absent for a whole vector. */
  readonly lane?: number;
}

export function portName(value: string): string {
  const name = value.trim();
  if (/^[^\s\p{Cc}-][^\s\p{Cc}]*$/u.test(name)) return name;
  throw new UserError(`${JSON.stringify(value)} is not the name of one port`);
}

/** IO0 first. A range such as io[3:0] gives its bits from the lowest. The ~ of an active-low enable is dropped. */
export function portList(value: string): string[] {
  const ports = value
    .trim()
    .split(/\s*,\s*| +/)
    .flatMap((item) => {
      const name = portName(item.replace(/^~/, ''));
      const [, vector, left, right] = /^(.+)\[(\d{1,4}):(\d{1,4})\]$/.exec(name) ?? [];
      if (vector === undefined) return name;
      const [low, high] = [Number(left), Number(right)].sort((a, b) => a - b);
      return Array.from({ length: high - low + 1 }, (_, bit) => `${vector}[${low + bit}]`);
    });
  if ([1, 2, 4].includes(ports.length)) return ports;
  throw new UserError(
    `"${value}" names ${ports.length} ports: give one vector, or 2 or 4 bits with IO0 first. ` +
      'Split lanes take --io-out, --io-oe and --io-in',
  );
}

/** Two pads are MOSI and MISO, unless the run used them both ways. Four are always bidirectional. */
export function lanePorts(
  { io, ioOut, ioOe = [], ioIn }: LanePorts,
  { lanes }: Evidence,
): { outputs: Output[]; inputs: readonly string[] } {
  const byLane = (ports: readonly string[]): Output[] =>
    ports.map((port, lane) => (ports.length === 1 ? { port } : { port, lane }));
  const isSent = (lane: number): boolean => lanes[lane].setupPs !== undefined;
  const isQuad = [2, 3].some((lane) => isSent(lane) || lanes[lane].read);
  if (isQuad && [io, ioOut, ioIn].some((ports) => ports?.length === 2))
    throw new UserError('the run used four lanes, but only two are named; name all four, IO0 first');
  if (io === undefined) {
    if (ioOut && ioIn) return { outputs: [...byLane(ioOut), ...byLane(ioOe)], inputs: ioIn };
    throw new UserError('name the data ports with --io, or split lanes with --io-out, --io-oe and --io-in');
  }
  if (ioOut || ioIn) throw new UserError('give --io for pads, or --io-out and --io-in for split lanes, but not both');
  const oneWay = io.length === 2;
  return {
    outputs: [...byLane(io).filter(({ lane }) => !oneWay || lane === 0 || isSent(1)), ...byLane(ioOe)],
    inputs: io.filter((_, lane) => !oneWay || lane === 1 || lanes[0].read),
  };
}

/** A name with a slash is a pin inside the design, such as the input of a pad primitive. No name is run as Tcl. */
export function objectsOf(names: readonly string[]): string {
  const list = names.some((name) => /[{}\\"]/.test(name))
    ? `[list ${names.map((name) => name.replace(/[^\w/*]/gu, '\\$&')).join(' ')}]`
    : `{${names.join(' ')}}`;
  const pins = names.filter((name) => name.includes('/')).length;
  if (pins > 0 && pins < names.length) throw new UserError(`${names.join(', ')}: name only ports, or only pins`);
  return `[${pins > 0 ? 'get_pins' : 'get_ports'} ${list}]`;
}
