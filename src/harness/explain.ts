import { ModelError } from '../model/errors.js';
import { UserError } from '../support/errors.js';

/** The message to show for a thrown value. Only a fault of ours, and only on request, shows a stack trace. */
export function explain(error: unknown): string {
  if (error instanceof UserError || error instanceof ModelError) return error.message;
  if (!(error instanceof Error)) return String(error);
  if (process.env.QSPI_COSIM_DEBUG) return error.stack ?? error.message;
  if ('syscall' in error) return error.message;
  return `a fault in qspi-cosim itself: ${error.message} (QSPI_COSIM_DEBUG=1 shows where)`;
}
