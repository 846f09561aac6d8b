/** What the progress bars of a trace and of a sweep are drawn with. */

export const CLEAR_LINE = '\r\x1b[K';

/** `share` runs from 0 to 1. */
export const barOf = (share: number, cells: number): string => '█'.repeat(share * cells).padEnd(cells, '░');
