/** The ports of a module, with their types, from Verilator's dump of the netlist: XML in older releases, JSON in newer. */
import { UserError } from '../../support/errors.js';
import { arrayOf, vectorOf, type Port, type Shape } from '../design/ports.js';

/** What the two dumps have in common. */
interface Node {
  readonly kind: string;
  readonly name: string;
  /** What other nodes call it by. */
  readonly id?: string;
  /** Its type; for a type, the one that it is made of; for an instance, its module. */
  readonly refers?: string;
  readonly direction?: Port['direction'];
  readonly range?: readonly number[];
  readonly modport?: string;
  readonly children: Node[];
}

const DIRECTIONS: Readonly<Record<string, Port['direction']>> = { in: 'input', out: 'output', inout: 'inout' };
const NOT_BITS = /real|string|chandle|event/;
const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const directionOf = (text = ''): Node['direction'] => DIRECTIONS[text.toLowerCase().replace('put', '')];

/** `shell` holds `instance`, and beside it an interface for each interface port. `modports` overrides those ports' own. */
export function portsInNetlist(
  dump: string,
  shell: string,
  instance: string,
  modports: Readonly<Record<string, string | undefined>>,
): Port[] {
  const nodes = new Map<string | undefined, Node>();
  const visit = (node: Node): void => {
    if (node.id !== undefined) nodes.set(node.id, node);
    node.children.forEach(visit);
  };
  visit(dump.startsWith('{') ? fromJson(JSON.parse(dump)) : fromXml(dump));
  const referred = (node: Node | undefined): Node | undefined => nodes.get(node?.refers);
  const cells = [...nodes.values()].find(({ kind, name }) => kind === 'module' && name === shell)?.children ?? [];
  const inside = (cell: string): Node[] =>
    referred(cells.find(({ kind, name }) => name === cell && /^(cell|instance)$/.test(kind)))?.children ?? [];

  const shapeOf = (type: Node | undefined, port: string): Shape => {
    const { kind = '', name = '', range: [left, right] = [0, 0], children = [] } = type ?? {};
    if (kind === 'basicdtype' && !NOT_BITS.test(name)) return vectorOf(left, right);
    if (/^(ref|enum|paramtype|const)dtype$/.test(kind)) return shapeOf(referred(type), port);
    if (kind.endsWith('packarraydtype'))
      return arrayOf(shapeOf(referred(type), port), left, right, kind === 'packarraydtype');
    if (kind !== 'structdtype' && kind !== 'uniondtype')
      throw new UserError(`the port ${port} is not made of bits; give a top module that ties it off or flattens it`);
    let width = 0;
    const members = children.toReversed().map((member) => {
      const [offset, shape] = [kind === 'uniondtype' ? 0 : width, shapeOf(referred(member), port)];
      width = Math.max(width, offset + shape.width);
      return [member.name, { offset, shape }] as const;
    });
    return { width, members: new Map(members.toReversed()) };
  };

  const signalsOf = (port: string, modport: string | undefined): Port[] => {
    const all = inside(port);
    const views = all.filter(({ kind }) => kind === 'modport');
    const view = views.find(({ name }) => name === modport);
    if (view === undefined) {
      const choices = views.map(({ name }) => name).join(', ') || 'it has none: give a top module that flattens it';
      throw new UserError(`interfaces.${port}: name its modport, as in "bus_if.slave", to give directions; ${choices}`);
    }
    return all.flatMap((signal) => {
      const direction = signal.direction ?? view.children.find(({ name }) => name === signal.name)?.direction;
      if (signal.kind !== 'var' || direction === undefined) return [];
      const name = `${port}.${signal.name}`;
      const within = { port, signal: signal.name, isPort: signal.direction !== undefined };
      return { ...shapeOf(referred(signal), name), name, direction, within };
    });
  };

  return inside(instance).flatMap((node) => {
    const { kind, name, direction } = node;
    if (kind !== 'var') return [];
    if (Object.hasOwn(modports, name)) return signalsOf(name, modports[name] ?? referred(node)?.modport);
    return direction ? { ...shapeOf(referred(node), name), name, direction } : [];
  });
}

function fromJson(json: Record<string, unknown>): Node {
  const { type, name, addr, modp, refDTypep, dtypep, direction, range, declRange, modportName } = json as Record<
    string,
    string | undefined
  >;
  return {
    kind: String(type).toLowerCase(),
    name: name ?? '',
    id: addr,
    refers: [modp, refDTypep, dtypep].find((link) => link !== undefined && link !== 'UNLINKED'),
    direction: directionOf(direction),
    range: (range ?? declRange)?.match(/-?\d+/g)?.map(Number),
    modport: modportName,
    children: Object.values(json).filter(Array.isArray).flat().map(fromJson),
  };
}

function fromXml(xml: string): Node {
  const open: Node[] = [{ kind: 'root', name: '', children: [] }];
  for (const [, closes, kind, text, empty] of xml.matchAll(/<(\/?)(\w+)([^<>]*?)(\/?)>/g)) {
    if (!closes) {
      const attributes = Object.fromEntries(
        [...text.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [
          key,
          value.replace(/&(\w+);/g, (entity, name: string) => ENTITIES[name] ?? entity),
        ]),
      );
      const { name = '', id, defName, sub_dtype_id, dtype_id, dir, direction, left, right, modportname } = attributes;
      open.push({
        kind,
        name,
        id: kind === 'module' || kind === 'iface' ? name : kind.endsWith('dtype') ? id : undefined,
        refers: defName ?? sub_dtype_id ?? dtype_id,
        direction: directionOf(dir ?? direction),
        range: left === undefined ? undefined : [Number(left), Number(right)],
        modport: modportname,
        children: [],
      });
    }
    if (closes || empty) {
      const node = open.pop() as Node;
      const ends = node.children.find((child) => child.kind === 'range')?.children;
      const range = ends?.map(({ name }) => parseInt(name.replace(/.*h/, ''), 16) | 0) ?? node.range;
      open[open.length - 1].children.push({ ...node, range });
    }
  }
  return open[0];
}
