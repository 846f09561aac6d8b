/** The public API for tests in TypeScript. docs/typescript.md is its manual. */
export { flashAssertions } from './assertions.js';
export { BusError, type Bus } from './bus/bus.js';
export type { Clock } from './clock.js';
export { conformance, type ConformanceOptions } from './conformance/suite.js';
export type { FlashPins } from './design/wiring.js';
export type { FlashSetup, SimulationOptions } from './options.js';
export type { Cause } from './scoreboard/causes.js';
export { MismatchError, type Scoreboard } from './scoreboard/scoreboard.js';
export type { Signal } from './signal.js';
export { simulate } from './simulate.js';
export type { Simulation } from './simulation.js';
export { TimeoutError } from './waiting.js';
