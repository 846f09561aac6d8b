/** The Verilog that joins the ports of the bench's model to one of our modules. Each piece is one line. */
import { UserError } from '../../support/errors.js';
import { flagOf, type ModelChoice } from './choice.js';
import { imageOf, preloading, type Image } from './image.js';
import type { Module, Port } from './modules.js';
import type { PinMap } from './pin-map.js';
import { isName, spell, type Token } from './tokens.js';

/** A parameter that we add to the model. Each instance sets it to the ports that it connects. */
export const WIRED = 'QSPI_COSIM_WIRED';
export const WIRED_DECLARATION = `parameter ${WIRED} = "*"`;

const LANES = [0, 1, 2, 3];
const ACTIVE_LOW_ENABLE = /oe_?[nb]|noe|_t(ri)?\d?$/i;
const WARNINGS = 'UNUSED UNDRIVEN WIDTH PINMISSING PINCONNECTEMPTY DEFPARAM DECLFILENAME LITENDIAN'.split(' ');

/** A build's own lint flags are not about our text. */
export function unlinted(text: string): string {
  const off = WARNINGS.map((name) => `/* verilator lint_off ${name} */`).join('');
  return ` /* verilator lint_save */${off} ${text} /* verilator lint_restore */ `;
}

/** What goes at the end of a model that is watched. */
export function watcher(module: Module, choice: ModelChoice, map: PinMap): string {
  return unlinted(`${module.hasParameterList ? '' : `${WIRED_DECLARATION};`} ${tap(choice, map)}`);
}

/**
 * A module with the model's name, parameters and ports, and our flash in it; all but its `endmodule`.
 * `helpers` are the modules that the model held. Unless something still names them, they would become top modules.
 */
export function replacement(module: Module, choice: ModelChoice, map: PinMap, helpers: readonly Module[]): string {
  const unread = module.ports.find(({ direction }) => direction === '');
  if (unread)
    throw new UserError(`${flagOf(choice)}: its port ${unread.name} is no input, output or inout; try --watch`);
  const image = imageOf(module, helpers);
  const isSplit = LANES.some((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => map.wires.get(`${side} io${lane}`)?.port);
    return taken && given && taken !== given;
  });
  const held = helpers.map(({ name }, index) => `${name} helper${index} ();`).join(' ');
  return unlinted(
    [
      `module ${module.name} (${module.ports.map(({ name }) => `${name} `).join(', ')});`,
      ...constantsFor(module, [...image.uses, ...module.ports.flatMap(({ type }) => type)]),
      `${WIRED_DECLARATION};`,
      ...module.ports.map(portDeclaration),
      isSplit ? tap(choice, map, image) : pads(choice, map, image),
      preloading(image),
      held && `generate if (0) begin : qspi_cosim_unused ${held} end endgenerate`,
    ].join(' '),
  );
}

/** Every parameter, so that any override is accepted, and whatever those and `used` depend on. */
function constantsFor({ constants }: Module, used: readonly Token[]): string[] {
  const kept = new Set(constants.filter(({ keyword }) => keyword === 'parameter' || keyword === 'import'));
  const keep = (tokens: readonly Token[]): void =>
    constants.filter(({ values }) => tokens.some(({ text }) => values.has(text))).forEach((each) => kept.add(each));
  keep(used);
  for (const { tokens } of kept) keep(tokens);
  return constants
    .filter((constant) => kept.has(constant))
    .map(({ keyword, tokens }) => `${keyword} ${spell(tokens)} ${keyword === 'function' ? 'endfunction' : ';'}`);
}

function portDeclaration({ name, direction, type }: Port): string {
  const rest = type.filter(({ text }) => !/^(wire|reg|logic|bit|var|tri)$/.test(text));
  const isNet = !isName(rest[0]) || /signed$/.test(rest[0].text);
  return `${direction} ${isNet ? 'wire' : ''} ${spell(rest)} ${name} ;`;
}

/** The parameter and the ports that our modules share. src/sim/bridge/adapted.ts reads the parameter. */
function common({ mode, module }: ModelChoice, { pins, wires, otherSelects }: PinMap, image?: Image): [string, string] {
  const lanes = LANES.filter((lane) => wires.has(`in io${lane}`) || wires.has(`out io${lane}`)).join('');
  const ports = [...pins].map(([port, pin]) => `${port}=${otherSelects.includes(port) ? 'other' : pin}`).join(',');
  const [cs, sclk, reset = "1'b1"] = ['cs', 'sclk', 'reset'].map((role) => wires.get(role)?.text);
  const followed = `(${image?.followed ?? 1}) ? "1 " : "0 "`;
  return [
    `.ADAPTED({${JSON.stringify(`${mode} ${module} ${lanes} ${ports} `)}, ${followed}, ${WIRED}})`,
    `.cs_n(${cs}), .sclk(${sclk}), .reset_n(${reset})`,
  ];
}

function pads(choice: ModelChoice, map: PinMap, image: Image): string {
  const [adapted, controls] = common(choice, map, image);
  const lanes = LANES.map((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => map.wires.get(`${side} io${lane}`));
    const own = `qspi_cosim_io${lane}`;
    const declaration = given ? '' : `wire ${own}${taken ? ` = ${taken.text}` : ''};`;
    return { declaration, connection: `.io${lane}(${given?.text ?? own})` };
  });
  const pulled = LANES.map((lane) => Number(choice.pullups?.includes(3 - lane) ?? false)).join('');
  const connections = [controls, ...lanes.map(({ connection }) => connection)].join(', ');
  return `${lanes.map(({ declaration }) => declaration).join(' ')} qspi_cosim_flash #(${adapted}, .PULLUP(4'b${pulled})) qspi_cosim (${connections});`;
}

function tap(choice: ModelChoice, map: PinMap, image?: Image): string {
  const [adapted, controls] = common(choice, map, image);
  const watching = choice.mode === 'watch';
  const vector = (...kinds: string[]): string =>
    `{${LANES.map((lane) => kinds.map((kind) => wire(`${kind}${lane}`)).find(Boolean) ?? "1'b1")
      .reverse()
      .join(', ')}}`;
  const inversion = (role: string): string =>
    role.includes('oe') && ACTIVE_LOW_ENABLE.test(map.wires.get(role)?.port.name ?? '') ? '~' : '';
  const wire = (role: string): string | undefined => map.wires.get(role) && inversion(role) + map.wires.get(role)?.text;
  const sent = watching ? vector('in io', 'out io') : vector('in io');
  const settings = `${adapted}, .WATCH(${Number(watching)}), .ENABLES(${Number(map.wires.has('in oe0'))})`;
  const outputs = [...map.wires].flatMap(([role, { text }]) => {
    const [, kind, lane] = /^out (io|oe)(\d)$/.exec(role) ?? [];
    return kind && !watching ? [`assign ${text} = ${inversion(role)}qspi_cosim_${kind}[${lane}];`] : [];
  });
  return [
    'wire [3:0] qspi_cosim_io, qspi_cosim_oe;',
    `qspi_cosim_tap #(${settings}) qspi_cosim (${controls}, .host_out(${sent}), .host_oe(${vector('in oe')}),`,
    `.host_in(${watching ? vector('out io', 'in io') : "4'b0"}), .flash_io(qspi_cosim_io), .flash_oe(qspi_cosim_oe));`,
    ...outputs,
    ...(choice.pullups ?? []).map((lane) => pullup(choice, map, lane)),
  ].join(' ');
}

function pullup(choice: ModelChoice, { wires }: PinMap, lane: number): string {
  const wire = wires.get(`in io${lane}`);
  if (wire?.port.direction === 'inout') return `pullup (${wire.text});`;
  throw new UserError(
    `${flagOf(choice)}: PULLUP needs an inout port, and IO${lane} has none; put that pull-up in the bench`,
  );
}
