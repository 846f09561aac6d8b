import { choice, text, toggle, vcdFile, type OptionTable } from '../../support/option.js';
import { STANDARD_OUTPUT } from '../../support/guard.js';

const output = (help: string) =>
  ({ value: 'FILE', help, path: (name: string) => name !== STANDARD_OUTPUT, parse: text }) as const;

export const REPORT_OPTIONS = {
  json: output('write the result as JSON'),
  junit: output('write JUnit XML, with a case for each flash and rule'),
  sarif: output('write SARIF 2.1.0'),
  html: output('write one page with a waveform viewer'),
  markdown: output('write a Markdown summary'),
  transactions: output('write every frame as JSON Lines'),
  log: output('write every frame as a line of text'),
  annotate: {
    value: 'FILE.vcd',
    help: 'write the pins with decoded signals, and FILE.gtkw for GTKWave',
    path: true,
    parse: vcdFile,
  },
  baseline: {
    value: 'FILE',
    help: 'an earlier --json report: fail on new findings only, and show how margins moved',
    path: true,
    parse: text,
  },
  github: {
    value: 'on|off',
    help: 'annotations and a job summary (default: on under GitHub Actions)',
    parse: choice('on', 'off'),
  },
  verbose: {
    help: 'print everything in the terminal: all findings, margins and coverage, and each rule that was not checked',
    parse: toggle,
  },
} as const satisfies OptionTable;
