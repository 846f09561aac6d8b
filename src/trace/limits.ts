/** What a trace may hold. Each is far above real files, and keeps a damaged one from using up the memory. */
export const LIMITS = {
  /** Everything before `$enddefinitions`. */
  headerBytes: 256 << 20,
  variables: 4 << 20,
  /** One `$var` or `$scope`. */
  declarationBytes: 4000,
  /** One word, value record or comment of the header. */
  tokenBytes: 8 << 20,
  vectorBits: 4 << 20,
  scopeDepth: 1000,
  /** One line of a CSV, all that comes before its first row, and the metadata of a sigrok session. */
  lineBytes: 1 << 20,
  /** Of a channel in a capture. */
  nameLength: 1000,
  /** Of a CSV, and the bits in one of them. */
  columns: 4096,
  /** One sample of a sigrok session. */
  sampleBytes: 64,
  zipMembers: 50_000,
  /** An absolute limit, and not a ratio, since real captures are so idle that they compress 1000 to 1. */
  unzippedBytes: 16 * 2 ** 30,
  timePs: Number.MAX_SAFE_INTEGER,
} as const;
