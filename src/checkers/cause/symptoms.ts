/** The rules whose findings may be no more than signs of one wrong assumption. */
import type { RuleName } from '../catalogue.js';

/**
 * What a wrong assumption does to a frame. `garbled`: the flash could not take it as a whole command. `raced`: its data
 * changed on the clock edge. `misread`: a recorded flash gave another answer than the model. `overclocked`: it was too fast.
 * `disabled`: it was a write that found WEL=0.
 */
export const SYMPTOMS = ['garbled', 'raced', 'misread', 'overclocked', 'disabled'] as const;
export type Symptom = (typeof SYMPTOMS)[number];

/** Any other rule speaks of a host that was understood, and is a fault of its own, such as a short wait. */
export const SYMPTOM_OF: Readonly<Partial<Record<string, Symptom>>> = {
  'unknown-opcode': 'garbled',
  'byte-boundary': 'garbled',
  'status-length': 'garbled',
  'quad-disabled': 'garbled',
  'held-command': 'garbled',
  'lost-opcode': 'garbled',
  'floating-pin': 'garbled',
  contention: 'garbled',
  tDVCH: 'raced',
  tCHDX: 'raced',
  'read-mismatch': 'misread',
  fC: 'overclocked',
  'no-write-enable': 'disabled',
} satisfies Partial<Record<RuleName, Symptom>>;
