/** Turns the command line and the configuration file into a command and its invocation. */
import { existsSync } from 'node:fs';
import { Command, Option } from 'commander';
import { DEFAULT_CONFIG, NO_CONFIG, readConfig, type Config } from '../harness/inputs/config.js';
import type { NamedFile } from '../harness/inputs/files.js';
import {
  flagName,
  keyName,
  overlayOptions,
  type OptionSpec,
  type OptionTable,
  type Written,
} from '../support/option.js';
import { packageVersion } from '../support/package.js';
import { COMMANDS, loadOptions, type CommandSpec } from './command-table.js';
import type { Invocation } from './invocation.js';

const EXIT_CODES = '\nExit codes: 0 checked and clean, 1 findings or a failed bench, 2 could not check.';

/** Throws commander's error after help, the version or a usage message has been printed. */
export async function parseArguments(argv: readonly string[]): Promise<{ spec: CommandSpec; call: Invocation }> {
  const program = new Command('qspi-cosim')
    .description('Checks a QSPI controller against a golden model of SPI NOR flash.')
    .version(packageVersion())
    .enablePositionalOptions()
    .showHelpAfterError('(--help lists what is valid)')
    .addHelpText('afterAll', EXIT_CODES)
    .exitOverride();
  const wanted = argv[0] === 'help' ? argv[1] : argv[0];
  for (const [name, spec] of Object.entries(COMMANDS)) {
    const command = program.command(name, { hidden: spec.hidden }).description(spec.summary);
    if (spec.args) command.arguments(spec.args);
    if (spec.usageHint) command.showHelpAfterError(`(${spec.usageHint})`);
    if (name === wanted) await declareOptions(command, spec);
  }
  program.parse(argv, { from: 'user' });

  const command = program.commands.find((candidate) => candidate.name() === program.args[0]) ?? program;
  const spec = COMMANDS[command.name()];
  const table = await loadOptions(spec.groups);
  const flags = Object.fromEntries(
    command.options.flatMap((option) => {
      const value: unknown = command.getOptionValue(option.attributeName());
      return value === undefined ? [] : [[keyName(option.name()), value]];
    }),
  );
  const config = spec.configured ? await findConfig(flags.config as string | undefined) : NO_CONFIG;
  const written = overlayOptions(table, config.options, flags);
  const files = [written, ...Object.values(config.flashes)].flatMap((options) => filesIn(table, options));
  return { spec, call: { args: command.args, dashes: argv.includes('--'), flags, written, config, files } };
}

function filesIn(table: OptionTable, written: Written): NamedFile[] {
  return Object.entries(table).flatMap(([key, { path }]) => {
    const values = [written[key] ?? []].flat().map(String);
    return values.filter((value) => path === true || path?.(value)).map((name) => [key, name] as const);
  });
}

async function declareOptions(command: Command, spec: CommandSpec): Promise<void> {
  for (const { title, load } of spec.groups) {
    for (const [key, option] of Object.entries(await load())) {
      command.addOption(toOption(key, option).helpGroup(`${title}:`));
    }
  }
  if (spec.configured) command.option('--config <FILE>', `options and waivers (default: ./${DEFAULT_CONFIG})`);
}

function toOption(key: string, { short, value, help, repeat }: OptionSpec): Option {
  const option = new Option(`${short ? `-${short}, ` : ''}--${flagName(key)}${value ? ` <${value}>` : ''}`, help);
  option.negate = false;
  return repeat ? option.argParser<string[] | undefined>((item, items) => [...(items ?? []), item]) : option;
}

async function findConfig(named: string | undefined): Promise<Config> {
  if (named === undefined && !existsSync(DEFAULT_CONFIG)) return NO_CONFIG;
  const groups = Object.values(COMMANDS).flatMap((spec) => (spec.configured ? spec.groups : []));
  return readConfig(named ?? DEFAULT_CONFIG, await loadOptions(groups));
}
