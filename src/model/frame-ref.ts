/** Names one frame, a stretch of CS# low, for facts and findings. Plain data that may be kept. */
export interface FrameRef {
  /** Counts from 1. */
  readonly index: number;
  readonly startPs: number;
  /** Absent while CS# is still low. */
  readonly endPs?: number;
  /** The opcode, also where continuous read implied it. */
  readonly opcode?: number;
  /** The command's name in the part's table, such as "sector erase". */
  readonly name?: string;
  readonly address?: number;
}
