/** The Verilog that joins the ports of the bench's model to our modules. It is one line, at the end of the model. */
import { UserError } from '../../support/errors.js';
import type { Description } from '../bridge/adapted.js';
import { flagOf, type ModelChoice } from './choice.js';
import { insideName } from './cut.js';
import type { Port } from './modules.js';
import type { PinMap, Wire } from './pin-map.js';

const LANES = [0, 1, 2, 3];
const ACTIVE_LOW_ENABLE = /oe_?[nb]|noe|_t(ri)?\d?$/i;

export interface Adapter {
  readonly choice: ModelChoice;
  readonly map: PinMap;
  readonly open: Description['open'];
}

/** The ports that --replace disconnects, with their pins. Inputs stay connected if the module holds other chips too. */
export function portsToCut({ pins, wires, selects, otherSelects }: PinMap): Map<string, string> {
  const isCut = ([role, { port }]: [string, Wire]): boolean =>
    role !== 'reset' && (otherSelects.length === 0 || port.direction === 'output');
  const cut = [...selects, ...[...wires].filter(isCut).map(([, wire]) => wire)];
  return new Map(cut.map(({ port: { name } }) => [name, pins.get(name) ?? '']));
}

/** Where a parameter decides the number of lanes, the simulator picks a generate branch for each instance. */
export function adapterText(adapter: Adapter): string {
  const { wires, selects, pins } = adapter.map;
  const sized = [...new Set([...selects, ...wires.values()].map(({ port }) => port))].filter(
    ({ width }) => width === undefined,
  );
  const isBus = ({ name }: Port): boolean => /^(io|oe)$/.test(pins.get(name) ?? '');
  const fit = (test: string): string =>
    sized.map((port) => `${widthOf(port)} ${isBus(port) ? test : '== 1'}`).join(' && ');
  const withLanes = (count: number): string => {
    const kept = new Map([...wires].filter(([, { port, bit }]) => port.width !== undefined || bit < count));
    return `begin : qspi_cosim ${chips({ ...adapter, map: { ...adapter.map, wires: kept } })} end`;
  };
  if (sized.length === 0) return `generate if (1) ${withLanes(4)} endgenerate`;
  const unfit = `qspi_cosim_tap #(${described(adapter, selects[0], sized)}) chip0 ();`;
  const arms = `4: ${withLanes(4)} 2: ${withLanes(2)} default: begin : qspi_cosim ${unfit} end`;
  return `generate case (${fit('>= 4')} ? 4 : ${fit('== 2')} ? 2 : 0) ${arms} endcase endgenerate`;
}

function widthOf({ range: [left, right] = [] }: Port): string {
  return `((${left}) < (${right}) ? (${right}) - (${left}) : (${left}) - (${right})) + 1`;
}

function chips(adapter: Adapter): string {
  const { choice, map } = adapter;
  const { wires, selects, otherSelects } = map;
  const isShared = selects.length + otherSelects.length > 1;
  const isSplit = LANES.some((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => wires.get(`${side} io${lane}`)?.port);
    return given?.direction === 'output' && (taken !== undefined || isShared);
  });
  return choice.mode === 'watch' || isSplit ? taps(adapter) : pads(adapter);
}

/** The parameter ADAPTED. */
function described({ choice, map, open }: Adapter, { port }: Wire, unfit?: readonly Port[]): string {
  const { mode, module, parts, array, order } = choice;
  const description: Description = {
    mode,
    module,
    lanes: LANES.filter((lane) => map.wires.has(`in io${lane}`) || map.wires.has(`out io${lane}`)),
    pins: Object.fromEntries(
      [...map.pins].map(([name, pin]) => [name, map.otherSelects.includes(name) ? 'other' : pin]),
    ),
    select: port.name,
    open,
    part: parts?.[port.name],
    array,
    order,
    unfit: unfit?.map(({ name }) => name),
  };
  // Simulators differ over escapes in a parameter.
  const text = JSON.stringify(description)
    .replace(/['%\\`]|[^ -~]/g, encodeCharacter)
    .replaceAll('"', "'");
  return `.ADAPTED("${text}")`;
}

const encodeCharacter = (character: string): string => (character === "'" ? '%27' : encodeURIComponent(character));

function controls({ wires }: PinMap, select: Wire): string {
  return `.cs_n(${select.text}), .sclk(${wires.get('sclk')?.text}), .reset_n(${wires.get('reset')?.text ?? "1'b1"})`;
}

/** For a model whose lanes each have one port. A lane that it lacks is pulled up, as a waveform should show. */
function pads(adapter: Adapter): string {
  const { choice, map } = adapter;
  const lanes = LANES.map((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => map.wires.get(`${side} io${lane}`));
    const declaration = given ? '' : `wire lane${lane}$${taken ? ` = ${taken.text}` : ''};`;
    const isPulled = !(taken ?? given) || (choice.pullups?.includes(lane) ?? false);
    return { declaration, connection: `.io${lane}(${given?.text ?? `lane${lane}$ `})`, isPulled };
  });
  const pulled = lanes.map(({ isPulled }) => Number(isPulled)).reverse();
  const flashes = map.selects.map((select, index) => {
    const connections = [controls(map, select), ...lanes.map(({ connection }) => connection)].join(', ');
    return `qspi_cosim_flash #(${described(adapter, select)}, .PULLUP(4'b${pulled.join('')})) chip${index} (${connections});`;
  });
  return [...lanes.map(({ declaration }) => declaration), ...flashes].join(' ');
}

/** For a model that is watched, or that has ports for each direction. */
function taps(adapter: Adapter): string {
  const { choice, map } = adapter;
  const watching = choice.mode === 'watch';
  const vector = (...kinds: string[]): string =>
    `{${LANES.map((lane) => kinds.map((kind) => activeHigh(map, `${kind}${lane}`)).find(Boolean) ?? "1'b1")
      .reverse()
      .join(', ')}}`;
  const sent = watching ? vector('in io', 'out io') : vector('in io');
  const buses = `.host_out(${sent}), .host_oe(${vector('in oe')}), .host_in(${watching ? vector('out io', 'in io') : "4'b0"})`;
  const settings = `.WATCH(${Number(watching)}), .ENABLES(${Number(map.wires.has('in oe0'))})`;
  return [
    ...map.selects.flatMap((select, index) => [
      `wire [3:0] io${index}$, oe${index}$;`,
      `qspi_cosim_tap #(${described(adapter, select)}, ${settings}) chip${index}`,
      `(${controls(map, select)}, ${buses}, .flash_io(io${index}$), .flash_oe(oe${index}$));`,
    ]),
    ...(watching ? [] : [...map.wires].flatMap(([role, wire]) => output(map, role, wire))),
    ...(choice.pullups ?? []).map((lane) => pullup(choice, map, lane)),
  ].join(' ');
}

const inversion = (role: string, { port }: Wire): string =>
  role.includes('oe') && ACTIVE_LOW_ENABLE.test(port.name) ? '~' : '';

function activeHigh({ wires }: PinMap, role: string): string | undefined {
  const wire = wires.get(role);
  return wire && inversion(role, wire) + wire.text;
}

/** Drives an output from the selected one of our chips. While none is selected, the model's other chips drive it. */
function output({ selects, otherSelects }: PinMap, role: string, wire: Wire): string[] {
  const [, kind, lane] = /^out (io|oe)(\d)$/.exec(role) ?? [];
  if (kind === undefined) return [];
  const { text, port } = wire;
  const of = (index: number): string => `${inversion(role, wire)}${kind}${index}$[${lane}]`;
  const hasOthers = otherSelects.length > 0 && port.direction === 'output';
  const deselected = selects.map((select) => select.text).join(' & ');
  const idle = hasOthers ? `${deselected} ? ${insideName(port.name)}${text.slice(port.name.length)} : ${of(0)}` : of(0);
  const choices =
    hasOthers || selects.length > 1 ? selects.map((_, index) => `oe${index}$[${lane}] ? ${of(index)} : `) : [];
  return [`assign ${text} = ${choices.join('')}${idle};`];
}

function pullup(choice: ModelChoice, { wires }: PinMap, lane: number): string {
  const wire = wires.get(`in io${lane}`);
  if (wire?.port.direction === 'inout') return `pullup (${wire.text});`;
  throw new UserError(
    `${flagOf(choice)}: PULLUP needs an inout port, and IO${lane} has none; put that pull-up in the bench`,
  );
}
