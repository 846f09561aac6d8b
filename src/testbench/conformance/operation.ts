/** One step of a conformance test. */

export const PAGE = 256;
export const SECTOR = 4096;

/** In clocks: since the last operation ended, or relative to the clock at which an idle controller closes its frame. */
export type Pause = number | { readonly fromClose: number };

/** So many clocks into the frame of a read, or into the data of a program; or while the flash is busy. */
export type Moment = { readonly in: 'read' | 'program'; readonly clocks: number } | { readonly in: 'busy' };

export interface Operation {
  readonly kind: 'read' | 'program' | 'erase';
  readonly address: number;
  readonly length: number;
  readonly pause?: Pause;
  /** Where the read that follows a write begins. Default: at its start. */
  readonly readBack?: number;
  /** The moment in it at which the controller is reset. */
  readonly reset?: Moment;
}

export const read = (address: number, length: number): Operation => ({ kind: 'read', address, length });
export const program = (address: number, length: number): Operation => ({ kind: 'program', address, length });
export const erase = (address: number): Operation => ({ kind: 'erase', address, length: SECTOR });
