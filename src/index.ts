/** The public API, as docs/api.md lists it. Whatever is not exported here may change. */

// Tests that drive RTL: docs/typescript.md.
export { flashAssertions } from './testbench/assertions.js';
export { BusError, type Bus, type BusManager } from './testbench/bus/bus.js';
export type { Traffic } from './testbench/bus/traffic.js';
export type { Clock } from './testbench/clock.js';
export { conformance, type ConformanceOptions } from './testbench/conformance/suite.js';
export type { FlashPins } from './testbench/design/wiring.js';
export type { FlashOptions } from './testbench/flash-options.js';
export type { FlashSetup, SimulationOptions } from './testbench/options.js';
export type { MismatchCause } from './checkers/data/causes.js';
export { MismatchError, type Scoreboard } from './testbench/scoreboard.js';
export type { Signal } from './testbench/signal.js';
export { simulate } from './testbench/simulate.js';
export type { Simulation } from './testbench/simulation.js';
export { TimeoutError } from './testbench/waiting.js';
export type { FlashHandle, Transaction } from './harness/handle.js';
export type { WrittenWaiver as Waiver } from './harness/inputs/waiver-spec.js';

// The model with no simulator: docs/api.md.
export { parseFault } from './harness/inputs/fault-spec.js';
export { loadPart } from './harness/inputs/part-file.js';
export { loadState, saveState } from './harness/inputs/state-file.js';
export type { FlashConfig } from './model/config.js';
export { FlashDevice } from './model/device/flash-device.js';
export type { Part } from './model/parts/part.js';

// The JSON reports: docs/reports.md and docs/sweeps.md.
export type { Coverage, Finding, Margin } from './checkers/result.js';
export type { FlashResult, LikelyCause, RunResult } from './harness/results/result.js';
export type { SweepResult } from './sweep/result.js';

export { ModelError } from './model/errors.js';
export { UserError } from './support/errors.js';
