/** The DTR reads, from the command tables and waveform figures of W25Q128JV-DTR (8.1.5, 8.1.6) and MX25L12845G (9-17). */
import type { HostFrame } from './host.js';

export const WINBOND = { part: 'W25Q128JV-IM', status: 0x600200 } as const;
export const MACRONIX = { part: 'MX25L12845G', status: 0x40 } as const;

export const DTR_FAST: HostFrame = { opcode: 0x0d, dtr: true, dummy: 6 };
export const DTR_DUAL: HostFrame = { opcode: 0xbd, dtr: true, lanes: '1-2-2', mode: 0xff, dummy: 4 };
export const DTR_QUAD: HostFrame = { opcode: 0xed, dtr: true, lanes: '1-4-4', mode: 0xff, dummy: 7 };
export const DTR_READS = [DTR_FAST, DTR_DUAL, DTR_QUAD];
