import { toggle, type OptionTable } from '../../support/option.js';

export const PARTS_OPTIONS = {
  dump: { help: 'print PART as a whole part file, to start one of your own from', parse: toggle },
} as const satisfies OptionTable;
