/** The Verilog that joins the ports of the bench's model to one of our modules. Each piece is one line. */
import { UserError } from '../../support/errors.js';
import { flagOf, type ModelChoice } from './choice.js';
import type { Module, Port } from './modules.js';
import type { PinMap } from './pin-map.js';
import { isName, itemsAt, next, spell, split, type Token } from './tokens.js';

/** A parameter that we add to the model. Each instance sets it to the ports that it connects. */
export const WIRED = 'QSPI_COSIM_WIRED';
export const WIRED_DECLARATION = `parameter ${WIRED} = "*"`;

const LANES = [0, 1, 2, 3];
const ACTIVE_LOW_ENABLE = /oe_?[nb]|noe|_t(ri)?\d?$/i;
const NAMES_A_FILE =
  /file|image|hex|init|firmware|load|content|program|path|^(mem|rom|fw)\b|\.(hex|bin|v?mem|txt|vmf|dat)"$/i;
/** The makers' models load these beside the array. */
const OTHER_AREA = /otp|sec[su]|sfdp|sreg|status|nvcr|cfi/i;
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
export function replacement(module: Module, choice: ModelChoice, map: PinMap, helpers: readonly string[]): string {
  const unread = module.ports.find(({ direction }) => direction === '');
  if (unread)
    throw new UserError(`${flagOf(choice)}: its port ${unread.name} is no input, output or inout; try --watch`);
  const { file = [], plusarg } = imageOf(module);
  const isSplit = LANES.some((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => map.wires.get(`${side} io${lane}`)?.port);
    return taken && given && taken !== given;
  });
  const held = helpers.map((name, index) => `${name} helper${index} ();`).join(' ');
  return unlinted(
    [
      `module ${module.name} (${module.ports.map(({ name }) => `${name} `).join(', ')});`,
      ...constantsFor(module, [...file, ...module.ports.flatMap(({ type }) => type)]),
      `${WIRED_DECLARATION};`,
      ...module.ports.map(portDeclaration),
      isSplit ? tap(choice, map) : pads(choice, map),
      file.length > 0 || plusarg ? preload(spell(file) || '0', plusarg) : '',
      held && `generate if (0) begin : qspi_cosim_unused ${held} end endgenerate`,
    ].join(' '),
  );
}

/** Every parameter, so that any override is accepted, and whatever those and `used` depend on. */
function constantsFor({ constants }: Module, used: readonly Token[]): string[] {
  const kept = new Set(constants.filter(({ keyword }) => keyword === 'parameter'));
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

/** The parameter and the ports that our modules share. src/bridge/adapted.ts reads the parameter. */
function common({ mode, module }: ModelChoice, { pins, wires }: PinMap): [string, string] {
  const lanes = LANES.filter((lane) => wires.has(`in io${lane}`) || wires.has(`out io${lane}`)).join('');
  const ports = [...pins].map(([port, pin]) => `${port}=${pin}`).join(',');
  const [cs, sclk, reset = "1'b1"] = ['cs', 'sclk', 'reset'].map((role) => wires.get(role)?.text);
  return [
    `.ADAPTED({${JSON.stringify(`${mode} ${module} ${lanes} ${ports} `)}, ${WIRED}})`,
    `.cs_n(${cs}), .sclk(${sclk}), .reset_n(${reset})`,
  ];
}

function pads(choice: ModelChoice, map: PinMap): string {
  const [adapted, controls] = common(choice, map);
  const lanes = LANES.map((lane) => {
    const [taken, given] = ['in', 'out'].map((side) => map.wires.get(`${side} io${lane}`));
    const own = `qspi_cosim_io${lane}`;
    const declaration = given ? '' : `wire ${own}${taken ? ` = ${taken.text}` : ''};`;
    return { declaration, connection: `.io${lane}(${given?.text ?? own})` };
  });
  const connections = [controls, ...lanes.map(({ connection }) => connection)].join(', ');
  return `${lanes.map(({ declaration }) => declaration).join(' ')} qspi_cosim_flash #(${adapted}) qspi_cosim (${connections});`;
}

function tap(choice: ModelChoice, map: PinMap): string {
  const [adapted, controls] = common(choice, map);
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
  ].join(' ');
}

/** Where the model takes its array from: what its `$readmemh` names, or else a parameter that names a file. */
function imageOf({ body, constants }: Module): { file?: readonly Token[]; plusarg?: string } {
  const values = constants.flatMap((constant) => [...constant.values]);
  const isConstant = (tokens: readonly Token[]): boolean =>
    tokens.every((token) => !isName(token) || values.some(([name]) => name === token.text));
  const callsOf = (task: string): Token[][][] =>
    body.flatMap(({ text }, at) => (text === task ? [itemsAt(body, at + 1)] : []));
  const [file] = callsOf('$readmemh').find((items) => !OTHER_AREA.test(spell(items.flat().filter(isName)))) ?? [];
  if (file && isConstant(file)) return { file };

  const variable = file && spell(file);
  const plusarg = callsOf('$value$plusargs').find((items) => spell(items[1] ?? []) === variable)?.[0];
  const assigned = body
    .flatMap(({ text }, at) => (text === variable && body[at + 1]?.text === '=' ? [at + 2] : []))
    .map((at) => split(body.slice(at, next(body, ';', at)))[0] ?? [])
    .find(isConstant);
  const texts = values.filter(([name, value]) => spell(value).startsWith('"') && !OTHER_AREA.test(name));
  const [named] = texts.find(([name, value]) => NAMES_A_FILE.test(`${name} ${spell(value)}`)) ?? [];
  return { file: assigned ?? (named ? [{ text: named, start: 0, end: 0 }] : []), plusarg: plusarg && spell(plusarg) };
}

function preload(file: string, plusarg: string | undefined): string {
  const take = `qspi_cosim_file = ${file};`;
  const choose = plusarg ? `if ($value$plusargs(${plusarg}, qspi_cosim_file) == 0) ${take}` : take;
  return `reg [8*512-1:0] qspi_cosim_file; initial begin ${choose} qspi_cosim.preload(qspi_cosim_file); end`;
}
