/** The public API. Whatever is not exported here may change. */

// Tests that drive RTL: docs/typescript.md.
export * from './testbench/index.js';
export type { FlashHandle, Transaction } from './harness/handle.js';
export type { WrittenFlashOptions as FlashOptions } from './harness/options.js';
export type { WrittenWaiver as Waiver } from './harness/waiver-spec.js';

// The model with no simulator: docs/model.md.
export { parseFault } from './harness/fault-spec.js';
export { loadPart } from './harness/part-file.js';
export { loadState, saveState } from './harness/state-file.js';
export type { FlashConfig } from './model/config.js';
export { FlashDevice } from './model/device.js';
export type { Part } from './model/part.js';
export { PARTS } from './model/parts/index.js';

// The JSON reports: docs/reports.md and docs/sweeps.md.
export type { Coverage, Finding, Margin } from './checkers/result.js';
export type { FlashResult, RunResult } from './harness/result.js';
export type { SweepResult } from './sweep/result.js';

export { ModelError } from './model/errors.js';
export { UserError } from './support/errors.js';
