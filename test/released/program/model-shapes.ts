/** The model's data, as release 0.1.0 declared it. */
export type Bus = 'spi' | 'qpi';

export type Lanes = 1 | 2 | 4;

export type Dummy = number | { by: 'DC' | 'P5-4'; clocks: readonly number[] };

export interface CommandSpec {
  name: string;
  action: Action;
  section?: string;
  address?: 3 | 4 | 'mode';
  addressLanes?: Lanes;
  dataLanes?: Lanes;
  modeBits?: boolean;
  dummy?: Dummy;
  needsQe?: boolean;
  wrap?: 'burst' | 'always';
  addressBase?: number;
  evenAddress?: boolean;
  register?: number;
  maxBytes?: number;
  shortWriteClears?: readonly string[];
  eraseBytes?: number;
  busy?: BusySymbol;
}

type Action =
  | 'read'
  | 'read-status'
  | 'read-flags'
  | 'read-jedec-id'
  | 'read-device-id'
  | 'read-unique-id'
  | 'read-sfdp'
  | 'read-security'
  | 'release'
  | 'program'
  | 'program-security'
  | 'write-status'
  | 'set-wrap'
  | 'set-read-parameters'
  | 'erase'
  | 'erase-chip'
  | 'erase-security'
  | 'write-enable'
  | 'write-disable'
  | 'volatile-enable'
  | 'suspend'
  | 'resume'
  | 'power-down'
  | 'reset-enable'
  | 'reset'
  | 'enter-qpi'
  | 'exit-qpi'
  | 'enter-4byte'
  | 'exit-4byte'
  | 'high-performance';

export interface StatusBit {
  bit: number;
  kind: 'writable' | 'otp' | 'flag' | 'fixed';
}

export interface BusyTime {
  typ: number;
  max: number;
}

export type BusySymbol = 'tW' | 'tPP' | 'tSE' | 'tBE1' | 'tBE2' | 'tCE';

export interface Figures extends Readonly<Record<BusySymbol, BusyTime>> {
  tCLH?: number;
  tCLL?: number;
  clockDuty?: number;
  tSLCH: number;
  tCHSH: number;
  tSHCH: number;
  tCHSL: number;
  tSHSL: number;
  tDVCH: number;
  tCHDX: number;
  tCLQV: number;
  tCLQX: number;
  tSHQZ: number;
  tHLCH?: number;
  tHHCH?: number;
  tCHHL?: number;
  tCHHH?: number;
  tHLQZ?: number;
  tHHQX?: number;
  tWHSL?: number;
  tSHWL?: number;
  tRLRH?: number;
  tRHSL?: number;
  tRB?: number;
  tRB2?: number;
  tVSL: number;
  tDP: number;
  tRES1: number;
  tRES2: number;
  tSUS: number;
  tRS?: number;
  tWIP?: number;
  tRST: number;
  tRST_E: number;
  tBP1?: BusyTime;
  tBP2?: BusyTime;
}

export interface When {
  temp?: readonly number[];
  load?: number;
  vccBelow?: number;
  bits?: Readonly<Record<string, 0 | 1>>;
  bus?: Bus;
  readParameters?: readonly number[];
}

export interface ClockRow {
  symbol: 'fR' | 'fC';
  mhz: number;
  opcodes?: readonly number[];
  when?: When;
}

export type Topic = 'pins' | 'protection' | 'status' | 'commands' | 'powerOn' | 'ac';

export interface Part {
  name: string;
  sizeBytes: number;
  pageBytes: number;
  jedecId: readonly number[];
  deviceId: number;
  vcc: { min: number; nominal: number; max: number };
  temps: readonly number[];
  loads: readonly number[];
  pins: { hold: boolean; wp: boolean; reset: boolean };
  statusBits: Readonly<Record<string, StatusBit>>;
  deliveredStatus: number;
  protection: { blocks: readonly number[]; sectors: readonly number[] };
  security: { registers: readonly number[]; bytes: number; pageBytes: number };
  features: {
    programInEraseSuspend: boolean;
    resetInPowerDown: boolean;
    resetEndsLockDown: boolean;
    chipEraseWithCmp: boolean;
  };
  sfdp?: Readonly<Record<string, string>>;
  commands: { spi: Readonly<Record<string, CommandSpec>>; qpi?: Readonly<Record<string, CommandSpec>> };
  clocks: readonly ClockRow[];
  timing: Figures;
  timingColumns: readonly { when: When; timing: Partial<Figures> }[];
  sections: Readonly<Partial<Record<Topic, string>>>;
}

export interface Trigger {
  during: 'program' | 'erase' | 'write-status' | 'any';
  nth: number;
}

export type Moment = { share: number } | { ps: number };

export type Fault = { label: string } & (
  | ({ kind: 'power-loss' | 'reset'; at?: Moment } & Trigger)
  | ({ kind: 'stuck-busy' } & Trigger)
  | { kind: 'absent' }
  | { kind: 'flip'; address: number; bit: number }
  | { kind: 'flip-rate'; rate: number }
  | { kind: 'stuck'; address: number; bit: number; value: 0 | 1 }
);

export interface Segment {
  address: number;
  bytes: Uint8Array;
}

export interface Snapshot {
  version: 1;
  part: string;
  status: number;
  uniqueId: Uint8Array;
  array: readonly Segment[];
  security: readonly Segment[];
}

type StartState = 'standby' | 'powered-down' | 'qpi' | '4byte' | 'xip-quad' | 'xip-dual' | 'busy' | 'suspended';

export interface FlashConfig {
  part: Part | string;
  vcc?: number;
  temp?: number;
  load?: number;
  status?: number;
  start?: readonly StartState[];
  powerOnPs?: number;
  busy?: 'typ' | 'max' | 'random';
  busyScale?: number;
  seed?: number;
  faults?: readonly Fault[];
  state?: Snapshot;
}
