/** Lists the names that a built copy of the package shows its users, by kind. names/ has this list for each release. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { typeFieldsOf } from './type-fields.js';

type Names = Record<string, string[]>;

const all = (text: string, pattern: RegExp): string[] => [
  ...new Set([...text.matchAll(pattern)].map(([, name]) => name.replace(/\s+/g, ' '))),
];

const placed = (list: string[]): string[] => list.map((name, index) => `${index}: ${name}`);

/** The tasks and functions that a bench may call, each with its arguments. The manual does not offer the other two. */
const backDoorOf = (source: string): string[] =>
  all(source, /\b(?:task|function)\b[^(]*?(\w+\([^)]*\))/g).filter((each) => !/^(request|preload)\(/.test(each));

/** Each module's names, and each member's, with their parameters. */
const PYTHON_NAMES = `
import dataclasses, inspect, qspi_cosim
for name in qspi_cosim.__all__:
    thing = getattr(qspi_cosim, name)
    print(name)
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    for member in [*fields, *(vars(thing) if inspect.isclass(thing) else [])]:
        if member.startswith("_"): continue
        print(f"{name}.{member}")
        if callable(method := getattr(thing, member, None)):
            for index, each in enumerate(inspect.signature(method).parameters.values()):
                place = "" if each.kind == each.KEYWORD_ONLY else f" at {index}"
                if each.name != "self": print(f"{name}.{member}({each.name}{place})")
`;

export async function namesOf(root: string): Promise<Names> {
  const read = (file: string): string => readFileSync(path.join(root, file), 'utf8');
  const command = async (...args: string[]): Promise<string> =>
    (await execa(process.execPath, [path.join(root, 'dist/cli/main.js'), ...args])).stdout;
  const names: Names = {};

  names.commands = all(await command('--help'), /^ {2}([a-z]+) /gm);
  for (const name of names.commands.filter((each) => each !== 'help')) {
    const help = await command(name, '--help');
    const flags = [...help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm)];
    names[`flags of ${name}`] = flags.flatMap(([, short, long, value]) =>
      [long, ...(short ? [`${short} for ${long}`] : [])].map((flag) => (value ? `${flag} VALUE` : flag)),
    );
  }
  names.rules = all(await command('rules'), /^ {2}(\S+) +(?:error|warning|note) /gm);
  names.parts = all(await command('parts'), /^ +([A-Z]+\d\S+) /gm);
  names.exports = Object.keys(await import(pathToFileURL(path.join(root, 'dist/index.js')).href));
  names['fields of the exported types'] = typeFieldsOf(path.join(root, 'dist/index.d.ts'));

  // A bench may connect by position, so each name is listed with its place.
  for (const module of ['qspi_cosim_flash', 'qspi_cosim_flash_split', 'qspi_controller']) {
    const source = read(`${module === 'qspi_controller' ? 'rtl' : 'tb'}/${module}.v`).replace(/\/\/.*/g, '');
    const header = source
      .slice(source.indexOf(`module ${module}`))
      .split(');')[0]
      .replaceAll('tri1', 'wire');
    names[`parameters of ${module}`] = placed(all(header, /\bparameter\b[^=]*?(\w+)\s*=/g));
    const ports = header.replace(/\b(wire|reg)\b/g, '').replace(/\[\s+/g, '[');
    names[`ports of ${module}`] = placed(all(ports, /\b((?:input|output|inout)\s+(?:\[.*?\]\s*)?\w+)/g));
    if (module !== 'qspi_controller') names[`back door of ${module}`] = backDoorOf(source);
  }
  names['C functions'] = all(read('tb/shim/qspi_cosim.h'), /\b(qspi_cosim_\w+\([^)]*\));/g);
  const header = read('tb/c/qspi_cosim_flash.h').replace(/\/\*[^]*?\*\//g, '');
  names['C functions of the flash'] = all(header, /^(\w[^\n(]*\bqspi_cosim_\w+\([^)]*\));/gm);
  names['C++ methods of the flash'] = all(header, /^ {2}(\w[^\n(]*\(.*?\))(?: const)? [{:]/gm);
  // C may fill a structure by position.
  const options = all(/typedef struct \{([^}]*)\} qspi_cosim_options/.exec(header)![1], /(\w[^;]*);/g);
  names['C options of the flash'] = placed(options);

  const python = await execa(path.join(root, '.venv/bin/python'), ['-B', '-c', PYTHON_NAMES], {
    env: { PYTHONPATH: path.join(root, 'tb/python') },
  });
  names.Python = python.stdout.split('\n');
  names['targets and variables of sim.mk'] = all(read('sim.mk'), /\b(qspi-[a-z]+(?=:)|QSPI_[A-Z_]+)/g);

  for (const file of readdirSync(path.join(root, 'schemas'))) {
    const schemas = (name: string): Schema => JSON.parse(read(`schemas/${name}`));
    names[`fields of ${file}`] = [...new Set(fieldsOf(schemas(file), schemas(file), ''))];
  }
  return names;
}

interface Schema {
  readonly $ref?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Record<string, Schema>;
  readonly [keyword: string]: unknown;
}

/** The path of every field that a schema describes, and each value of an enumeration. Other files are left out. */
function fieldsOf(node: unknown, file: Schema, at: string, trail: unknown[] = []): string[] {
  if (typeof node !== 'object' || node === null || trail.includes(node)) return [];
  const schema = node as Schema;
  const within = (child: unknown, step = ''): string[] => fieldsOf(child, file, at + step, [...trail, node]);
  const target = schema.$ref?.match(/^#\/(.*)/)?.[1].split('/');
  return [
    ...within(target?.reduce<unknown>((parent, key) => (parent as Schema)[key], file)),
    ...(schema.enum ?? []).map((value) => `${at}=${value}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, child]) => [
      `${at}.${name}`,
      ...within(child, `.${name}`),
    ]),
    ...within(schema.items, '[]'),
    ...[schema.additionalProperties, ...Object.values(schema.patternProperties ?? {})].flatMap((each) =>
      within(each, '.*'),
    ),
    ...[schema.then, schema.else, schema.allOf, schema.anyOf, schema.oneOf].flat().flatMap((each) => within(each)),
  ];
}
