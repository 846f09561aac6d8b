/** What a trace may hold. Each is far above real files, and keeps a damaged one from using up the memory. */
export const LIMITS = {
  /** Everything before `$enddefinitions`. */
  headerBytes: 256 << 20,
  /** One `$var` or `$scope`. vcd-stream's buffer for a declaration holds 4096 bytes. */
  declarationBytes: 4000,
  /** One word, value record or comment of the header. */
  tokenBytes: 8 << 20,
  vectorBits: 4 << 20,
  scopeDepth: 1000,
} as const;
