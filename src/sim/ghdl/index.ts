/** GHDL. */
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import { canHaveSharedLibrary } from '../c-library.js';
import type { Simulator, Wrappers } from '../simulator.js';
import type { BuildOptions } from '../spec.js';
import { findProgram, installHint } from '../tools/programs.js';
import { backend } from './build.js';
import { busFlag, findKit, GHDL, KIT_SOURCE, libraryEnvironment } from './kit.js';
import { messages } from './messages.js';

const LEAST_GHDL = 2;
const ASSERTION_FOR_SED = String.raw`^(.+:[0-9]+):[0-9]+:@[0-9a-z]+:\((assertion|report) (error|failure)\): ?(.*)`;

export const simulator: Simulator = {
  title: 'GHDL',
  compiler: GHDL.program,
  backend,
  probe,
  ownBuildFlags: async (options) => [path.join((await findKit(options)).folder, KIT_SOURCE)],
  wrappers: (_, options, buses) => wrappers(options, buses.length > 0),
  messages,
  waveArguments: (file) => [`--vcd=${file}`],
  cocotb: { env: { TOPLEVEL_LANG: 'vhdl', COCOTB_TRUST_INERTIAL_WRITES: '1' } },
};

async function probe(options: BuildOptions): Promise<string> {
  const { ghdl, version } = await findKit(options);
  if (parseInt(version) < LEAST_GHDL)
    throw new UserError(`${ghdl} is ${version}, and ${LEAST_GHDL}.0 or later is needed: ${installHint(GHDL)}`);
  return `${version}, ${ghdl}`;
}

async function wrappers(options: BuildOptions, watchesBus: boolean): Promise<Wrappers> {
  // Without a C compiler there may be no library, yet the command may have no use for one.
  if (!findProgram(GHDL.program) || !canHaveSharedLibrary()) return { scripts: {}, env: () => ({}) };
  const { ghdl, folder } = await findKit(options);
  const runFlags = watchesBus ? shellWord(busFlag(folder)) : '';
  return {
    scripts: { ghdl: wrappingGhdl(shellWord(ghdl), shellWord(path.join(folder, KIT_SOURCE)), runFlags) },
    env: () => libraryEnvironment(folder),
  };
}

/**
 * Our file goes ahead of the first source that names a flash. It is left out where the library has it already, since
 * analysing it again would make the units that use it obsolete. Only its output shows an assertion of severity error,
 * so that is read here, before the build can redirect it.
 */
function wrappingGhdl(program: string, ours: string, runFlags: string): string[] {
  return [
    'case $1 in -a | analyze | -i | import | -s | syntax) reads=yes runs= ;; -c | compile) reads=yes runs=yes ;;',
    `  -r | run | --elab-run | elab-run) reads= runs=yes ;; *) exec ${program} "$@" ;; esac`,
    'folder=. library=work revision=93 added=',
    'for word; do',
    '  shift',
    '  case $word in',
    '    --workdir=*) folder=${word#*=} ;;',
    '    --work=*) library=$(printf %s "${word#*=}" | tr A-Z a-z) ;;',
    '    --std=08 | --std=19) revision=${word#*=} ;;',
    `    */${KIT_SOURCE}) added=yes ;;`,
    '    -*) ;;',
    '    *) if [ "$reads" ] && [ -z "$added" ] && grep -qsi qspi_cosim "$word"; then',
    `      added=yes && grep -qsF ${ours} "$folder/$library-obj$revision.cf" || set -- "$@" ${ours}`,
    '    fi ;;',
    '  esac',
    '  set -- "$@" "$word"',
    'done',
    `[ "$runs" ] && [ -d "\${QSPI_COSIM_ENDINGS%/*}" ] || exec ${program} "$@"`,
    'said=$QSPI_COSIM_ENDINGS.$$',
    `{ ${program} "$@" ${runFlags}; echo $? >"$said.code"; } | tee "$said"`,
    `sed -En ${shellWord(`s/${ASSERTION_FOR_SED}/failure \\1: \\4/p`)} "$said" >>"$QSPI_COSIM_ENDINGS"`,
    'read -r code <"$said.code" && rm "$said" "$said.code" && exit "$code"',
  ];
}
