/** The rules about what is sent, who drives the bus, and how the flash in a trace answers. */
import type { Command } from '../../model/parts/command.js';
import { BUS_PINS, does, type RuleRow } from './rule.js';

const commands = { group: 'commands', topic: 'commands', pins: ['CS#', 'SCLK', 'IO0'] } as const;
const bus = { group: 'bus', pins: BUS_PINS } as const;
const trace = { group: 'trace', pins: BUS_PINS } as const;

type Test = (command: Command) => boolean;

const writes: Test = ({ traits }) => traits.writes || traits.kind === 'store';
const programs: Test = ({ traits }) => traits.kind === 'program';

const anyCommand = { what: 'command', by: () => true };
const anyRead = { what: 'read', by: ({ direction }: Command) => direction === 'out' };
const statusWrite = { what: 'status write', by: does('write-status') };

export const PROTOCOL_RULES = {
  'unknown-opcode': {
    ...commands,
    needs: [],
    calledOn: anyCommand,
    symptom: 'garbled',
    summary: 'not a command of this part in this mode',
    explanation:
      'The flash ignores the frame. The finding says if the opcode belongs to another bus mode, or to another ' +
      'part. A bare ABh, sent to wake a part that has no power-down, is a note. A frame of all ones, as hosts send to leave continuous read or QPI, is no finding.',
    remedy: 'Use the opcodes that `qspi-cosim parts PART` lists.',
  },
  'no-write-enable': {
    ...commands,
    needs: [],
    calledOn: { what: 'program, erase or status write', by: writes },
    symptom: 'disabled',
    summary: 'a write while WEL=0',
    explanation:
      'Each program, erase and status write uses up the write enable latch, and 04h or a reset clears it. The flash ' +
      'ignores the write. The finding names the frame that took WEL away.',
    remedy: 'Send 06h, in a frame of its own, before every program, erase and status write.',
  },
  busy: {
    ...commands,
    needs: ['IO1'],
    calledOn: { what: 'program, erase or status write', by: writes, start: ['busy'] },
    symptom: 'none',
    summary: 'a command before the flash is known to be ready',
    explanation:
      'During a program, erase or status write the flash ignores all but status reads, suspend and reset. The host ' +
      'must read WIP=0, or wait the maximum time of the datasheet. A shorter wait is a finding even where this flash ' +
      'happened to be done, and `--busy-scale` does not shorten the maximum. A probe of a flash that was busy from the ' +
      'start is only a note, if the host repeats it until it is answered.',
    remedy: 'Poll 05h until WIP (bit 0) reads 0.',
  },
  'byte-boundary': {
    ...commands,
    needs: [],
    calledOn: { what: 'write-type command', by: ({ direction }) => direction !== 'out' },
    symptom: 'garbled',
    summary: 'a write-type frame of the wrong length',
    explanation: 'The flash runs such a command only if CS# rises just after its last byte. Otherwise it does nothing.',
    remedy:
      'Send whole bytes, as many as the command takes. Look for a lost or extra clock at either end of the frame.',
  },
  'status-length': {
    ...commands,
    needs: [],
    calledOn: statusWrite,
    symptom: 'garbled',
    summary: 'a status write with the wrong number of bytes',
    explanation:
      'Some parts take one byte each with 01h, 31h and 11h, and others one or two with 01h alone. With any other ' +
      'length the flash writes nothing, and WEL stays set.',
    remedy: 'Use the form of status write that this part has.',
  },
  'quad-disabled': {
    ...commands,
    topic: 'status',
    needs: ['writable QE'],
    calledOn: { what: 'quad command', by: ({ needsQe }) => needsQe === true },
    symptom: 'garbled',
    summary: 'a quad command while QE=0',
    explanation:
      'Until the status bit QE is set, IO2 and IO3 are no data lanes, and the flash ignores quad ' +
      'commands. The finding names the write that cleared QE or missed it.',
    remedy: 'Set QE first. If the flash is fitted with QE already set, say so with `--status`.',
  },
  'powered-down': {
    ...commands,
    cites: 'power-down',
    needs: [],
    calledOn: { what: 'B9h', by: does('power-down'), start: ['powered-down'] },
    symptom: 'none',
    summary: 'a command in deep power-down',
    explanation:
      'After B9h the flash ignores all but ABh and, on some parts, a reset. It stays so when only the host resets. ' +
      'A read of the status or an ID, after which the host wakes the flash, is only a note.',
    remedy: 'Send ABh and wait tRES1 first. Do so at every boot.',
  },
  protected: {
    ...commands,
    topic: 'protection',
    needs: [],
    calledOn: { what: 'program or erase', by: does('program', 'erase', 'erase-chip') },
    symptom: 'none',
    summary: 'a program or erase of a protected area',
    explanation:
      "The BP bits, or the block's own lock, protect the address. The flash does nothing and stays ready. Only some parts set an error bit.",
    remedy: 'Clear the protection with a status write first, or write elsewhere.',
  },
  'status-locked': {
    ...commands,
    topic: 'status',
    needs: [],
    calledOn: statusWrite,
    symptom: 'none',
    summary: 'a write to a locked status register',
    explanation:
      'One bit (SRP0, SRP or SRWD) locks the register while WP# is low. Another (SRP1 or SRL) locks it until power is cycled ' +
      '(on some parts, until a reset). SRP1 with SRP0 locks it for good.',
    remedy: 'Raise WP#, or leave those bits clear until the last status write.',
  },
  'otp-locked': {
    ...commands,
    topic: 'status',
    needs: [],
    calledOn: { what: 'write to a security register', by: does('program-security', 'erase-security', 'enter-otp') },
    symptom: 'none',
    summary: 'a write to a locked security register',
    explanation: "The register's lock bit is set, and nothing can clear it.",
    remedy:
      'Set a lock bit only after the last write to its register. Check that no status write sets one by accident.',
  },
  'suspend-illegal': {
    ...commands,
    cites: 'suspend',
    needs: [],
    calledOn: { what: 'suspend', by: does('suspend'), start: ['suspended'] },
    symptom: 'none',
    summary: 'a command that this suspend does not allow',
    explanation:
      'A suspend bars status writes, another operation of its own kind and, on some parts, of the other kind too. A chip erase or a ' +
      'status write cannot be suspended.',
    remedy: 'Resume, and let the operation finish first.',
  },
  'suspended-read': {
    ...commands,
    cites: 'suspend',
    needs: [],
    calledOn: { what: 'suspend', by: does('suspend'), start: ['suspended'] },
    symptom: 'none',
    summary: 'a read of the suspended page, sector or block',
    explanation: 'That region is half programmed or half erased, so the data is undefined.',
    remedy: 'Read only outside the suspended region, or resume and wait for WIP=0.',
  },
  'reset-not-enabled': {
    ...commands,
    needs: [],
    calledOn: { what: '99h', by: does('reset') },
    symptom: 'none',
    summary: '99h that is not straight after 66h',
    explanation: 'Any command between the two, even a status read, cancels the reset. The flash keeps all its state.',
    remedy: 'Send 66h and 99h as two frames with nothing between them.',
  },
  'bad-address': {
    ...commands,
    needs: [],
    calledOn: {
      what: 'word read or security register command',
      by: ({ evenAddress, traits }) => evenAddress || traits.space === 'security',
    },
    symptom: 'none',
    summary: 'an address that the command cannot take',
    explanation:
      'A word read needs an even address. A security register command needs the address of one that the part has. Nothing is erased in secured OTP mode.',
    remedy: 'Use EBh for odd addresses. `qspi-cosim parts PART` lists the security registers.',
  },
  'held-command': {
    ...commands,
    topic: 'pins',
    pins: ['CS#', 'SCLK', 'IO0', 'IO3'],
    needs: ['HOLD#'],
    calledOn: anyCommand,
    symptom: 'garbled',
    summary: 'a command sent while HOLD# is low',
    explanation:
      'On many parts IO3 is HOLD# while it is no data lane. With it low the flash ignores SCLK, so it never sees the opcode, or never gets to the data of a read. ' +
      'After CS# has risen in a hold, HOLD# must rise before the next frame begins.',
    remedy: 'Drive IO3 high in one- and two-lane commands, or leave it to a pull-up.',
  },
  'lost-opcode': {
    ...commands,
    severity: 'warning',
    cites: 'topic',
    needs: [],
    calledOn: {
      what: 'command for continuous read or QPI',
      by: ({ continuous, bus }) => continuous || bus !== 'spi',
      start: ['qpi', 'dpi', 'xip-quad', 'xip-dual'],
    },
    symptom: 'garbled',
    summary: 'an opcode sent in continuous read, or on one lane in QPI or dual protocol',
    explanation:
      'IO0 alone spells a command, but the flash takes those clocks for an address or a four-lane opcode. A recovery ' +
      'sequence may do so on purpose with a reset, a wake-up, or a read of the status or an ID. Any other lost command ' +
      'is an error, and so is a second lost read, or one after an exit that the flash ignored. Where the levels also ' +
      'fit a legal address, the finding stays a warning and says so.',
    remedy: 'Leave the mode first, also after a reset of the host alone: send all ones on all four lanes.',
  },
  'missing-opcode': {
    ...commands,
    cites: 'topic',
    needs: [],
    calledOn: { what: 'read that can be continuous', by: ({ continuous }) => continuous },
    symptom: 'garbled',
    summary: 'a frame without an opcode, though the flash is not in continuous read',
    explanation:
      "The read before it had mode bits that select continuous read on another maker's part, and not on this one. " +
      'The flash takes the top of the address for an opcode.',
    remedy: "Send the mode bits of this part. A5h suits most, but Micron's parts need XIP enabled first.",
  },
  'hidden-state': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'command with an address', by: ({ address }) => address !== undefined },
    symptom: 'none',
    summary: 'a frame whose meaning rests on a mode that the host may not know of',
    explanation:
      'The address width, the extended address or the dummy clocks were not as delivered, and the host had neither ' +
      'set nor read them. Or the frame shows that the host has forgotten a mode: a read circles its wrap, an address ' +
      'lies outside the OTP window, or an opcode meets a one-lane continuous read. There is no finding where the pins ' +
      'or `--bus` show that the host knew, and an error where several frames show that it did not.',
    remedy: 'Set or read the mode at every boot, before the first frame that depends on it.',
  },
  'unused-lanes': {
    ...commands,
    pins: BUS_PINS,
    severity: 'warning',
    needs: ['IO1'],
    calledOn: { what: 'command with an address', by: ({ address }) => address !== undefined },
    symptom: 'none',
    summary: 'data on lanes that the flash does not read',
    explanation:
      'Lanes that stood still in the opcode carried data in an address, or in write data, that the command takes on ' +
      'fewer lanes. The flash then reads or programs something else than was meant.',
    remedy: 'Use the lanes that the command takes. Makers differ, above all in the address of a quad program.',
  },
  'cut-by-reset': {
    ...commands,
    topic: 'pins',
    severity: 'warning',
    needs: ['RESET#'],
    calledOn: anyCommand,
    symptom: 'none',
    summary: 'a frame that goes on after a reset of the flash',
    explanation:
      'RESET# fell inside a frame, and the host went on clocking a flash that had stopped. Where the pin is IO3, the ' +
      'host has reset the flash itself, and this is an error.',
    remedy: 'Reset the controller together with the flash, or raise CS# first.',
  },
  'unfinished-work': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'program, erase or status write', by: writes },
    symptom: 'none',
    summary: 'a write that the run leaves undone',
    explanation:
      'The run ended with CS# still low in a write, which then never takes effect, or with a program or erase that the ' +
      'host suspended and never resumed. A recording that ends while the host still clocks a write is no finding.',
    remedy: 'Finish the work, or let the bench run until it is finished.',
  },
  'boot-change': {
    ...commands,
    topic: 'status',
    cites: 'topic',
    severity: 'warning',
    needs: [],
    calledOn: { what: 'register write', by: ({ traits }) => traits.kind === 'store' },
    symptom: 'none',
    summary: 'a non-volatile write that changes the next boot',
    explanation:
      'The flash will power up with another address width, protocol or count of dummy clocks, or in XIP, so a boot ROM ' +
      'may never read it again. Or its whole array is protected by a write that seems meant for other bits.',
    remedy:
      'Write back only the bits you mean to, or use the volatile ones. If it is meant, --waive boot-change:warning.',
  },
  'unreached-flash': {
    ...commands,
    topic: 'pins',
    needs: [],
    calledOn: anyCommand,
    symptom: 'none',
    summary: 'a flash that carried out no command, beside one that did',
    explanation: 'The run says nothing about this flash, so it cannot pass on the strength of another.',
    remedy: 'Look at the wiring of its CS#. If the bench is meant to leave this flash alone, waive the rule for it.',
  },
  'empty-read': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: anyRead,
    symptom: 'none',
    summary: 'a read that never delivers a byte',
    explanation:
      'CS# rose before the first whole byte in a read of a register or an ID, in every read with this opcode, or between a command and its data. It ' +
      'is an error if no read of the run delivers. A prefetch that is cut short, beside reads that work, is no finding.',
    remedy:
      'Keep CS# low from the opcode to the last byte of data. Many SPI peripherals raise it after each byte or transfer.',
  },
  'swallowed-command': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'one-lane read', by: ({ direction, dataLanes }) => direction === 'out' && dataLanes === 1 },
    symptom: 'none',
    summary: 'a command inside a read, because CS# never rose',
    explanation:
      "After steady don't-care bits, IO0 spells an opcode while the flash is sending data. The flash does not listen then. " +
      "It could be don't-care bits too, so this is a warning.",
    remedy: 'Raise CS# after each command. If it is no command, send a constant byte instead.',
  },
  'unaccounted-frame': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: anyCommand,
    symptom: 'none',
    summary: 'a frame that did no work, and is no known idiom',
    explanation:
      'Every frame must do its job, be harmless in a known way, have a finding, or be out of sight. This one fits none of those, or CS# was never high around it.',
    remedy: 'Find out what the host meant by the frame: the flash did nothing with it.',
  },
  'early-poll': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'resume', by: does('resume') },
    symptom: 'none',
    summary: 'WIP read straight after a resume',
    explanation: 'After a resume, WIP may take 200 ns to rise. A host that reads it sooner can take the work for done.',
    remedy: 'Wait 200 ns after a resume before the first status read.',
  },
  'page-wrap': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'program', by: programs },
    symptom: 'none',
    summary: 'a program that runs past the end of its page',
    explanation: 'The bytes past the end land at the start of the same page, not in the next.',
    remedy: 'Split the write at each page boundary, with 06h and a wait for every piece.',
  },
  'page-crossing': {
    ...commands,
    topic: 'array',
    needs: ['page limits'],
    calledOn: { what: 'read or write', by: ({ traits }) => traits.space === 'array' },
    symptom: 'none',
    summary: 'a burst of a RAM that crosses pages too fast or too often',
    explanation:
      'A pseudo-static RAM needs time to open its next page. APS6404L lets a linear burst cross one page boundary, and ' +
      'only at up to 84 MHz. A burst that stays in its page, or wraps, may run at the full clock.',
    remedy: 'End the frame at each page boundary, or slow SCLK.',
  },
  'partial-byte': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'write that may end inside a byte', by: ({ dropsPartialByte }) => dropsPartialByte === true },
    symptom: 'none',
    summary: 'a write that ends inside a byte, and loses that byte alone',
    explanation:
      'A RAM, and a few flashes, keep the whole bytes of such a write. Either the host gave a clock too many, or its ' +
      'last byte was not written.',
    remedy: 'Raise CS# just after the last bit of a byte.',
  },
  'missing-reset': {
    ...commands,
    severity: 'warning',
    topic: 'powerOn',
    needs: ['reset after power-up'],
    calledOn: anyCommand,
    symptom: 'none',
    summary: 'a RAM is used after power-up with no reset',
    explanation: 'The datasheet asks for a software reset to complete the initialisation. Judged with `--power-on`.',
    remedy: 'After the wait that follows power-up, send 66h and 99h before any read or write.',
  },
  'error-pending': {
    ...commands,
    topic: 'status',
    needs: ['error that holds WIP'],
    calledOn: { what: 'program or erase', by: ({ traits }) => traits.writes },
    symptom: 'none',
    summary: 'a command while a failed write keeps the flash busy',
    explanation:
      'On some parts a program or erase of a protected area sets an error bit, and WIP then stays 1. Until the bit is ' +
      'cleared, the flash ignores what it ignores while busy.',
    remedy: 'Poll the error bits together with WIP, and clear them when one is set.',
  },
  'program-over-data': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'program', by: programs },
    symptom: 'none',
    summary: 'a program that needs a 0 to become 1',
    explanation: 'Programming only clears bits, so the flash ends up holding the AND of the old data and the new.',
    remedy: 'Erase the sector first.',
  },
  'qe-cleared': {
    ...commands,
    topic: 'status',
    severity: 'warning',
    needs: ['writable QE'],
    calledOn: statusWrite,
    symptom: 'none',
    summary: 'a status write that turns QE off',
    explanation: 'Quad commands stop working, also after the next boot. On some parts a one-byte 01h does this.',
    remedy: 'Read the status register, change only the bits you mean to, and write all of it back.',
  },
  'reset-while-busy': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'reset', by: does('reset'), measured: 'tRLRH' },
    symptom: 'none',
    summary: 'a reset during a program, erase or status write',
    explanation: 'The operation stops, running or suspended, and leaves its region undefined.',
    remedy: 'Before a reset, check that WIP and the suspend bits read 0.',
  },
  'address-wrap': {
    ...commands,
    topic: 'array',
    severity: 'warning',
    needs: [],
    calledOn: { what: 'read, program or erase', by: does('read', 'program', 'erase') },
    symptom: 'none',
    summary: 'an access beyond the top of the array',
    explanation: 'The flash ignores address bits that it does not have, and a read past the top goes on from 0.',
    remedy: "Keep addresses within the part's size. Above 16 MiB, enter 4-byte mode with B7h.",
  },
  'permanent-lock': {
    ...commands,
    topic: 'status',
    severity: 'warning',
    needs: [],
    calledOn: { what: 'status write', by: does('write-status', 'lock-otp', 'program-security') },
    symptom: 'none',
    summary: 'a status write that can never be undone',
    explanation:
      'The write sets a one-time bit, such as the lock of a security register, or the pair of bits that locks the ' +
      'status register for good. A simulation forgets that; a real chip does not.',
    remedy:
      'Write back only the bits you mean to. Where the lock is meant, as in provisioning, --waive permanent-lock:warning.',
  },
  'unaligned-erase': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'sector or block erase', by: does('erase') },
    symptom: 'none',
    summary: 'an erase that wipes data below its address',
    explanation:
      'An erase takes the whole sector or block that holds its address, not so many bytes from there on. This is ' +
      'a finding only where the bytes below the address held data.',
    remedy: 'Erase up to the next boundary in smaller units, or send the first address of the block.',
  },
  'unspecified-value': {
    ...commands,
    severity: 'warning',
    needs: [],
    calledOn: { what: 'command that takes only certain values', by: ({ expects }) => expects !== undefined },
    symptom: 'none',
    summary: 'an address, mode bits or data for which the datasheet promises nothing',
    explanation:
      'Some commands take only certain values, and the datasheet does not say what others do. The model carries the ' +
      'command out. Where the limit is only a footnote to the AC table, as for aligned quad reads, this is a note, at fast clocks alone.',
    remedy: 'Send one of the values that the finding names, or confirm yours with the maker.',
  },
  'no-effect': {
    ...commands,
    severity: 'note',
    needs: [],
    calledOn: { what: 'suspend, resume or ABh', by: does('suspend', 'resume', 'release') },
    symptom: 'none',
    summary: 'a command that the flash ignores, with no harm done',
    explanation:
      'A suspend with nothing to suspend, a resume with nothing to resume, a bare ABh to a flash that is busy and so awake, or ' +
      'a command that a reset cut off. A host often cannot know better.',
    remedy: 'None is needed, unless the host counts on the command.',
  },
  'floating-pin': {
    ...bus,
    topic: 'pins',
    needs: ['undriven pins'],
    calledOn: anyCommand,
    symptom: 'garbled',
    summary: 'X or Z on a pin that the flash reads',
    explanation:
      'CS#, SCLK inside a frame, every sampled bit (mode bits too), HOLD# while QE=0, and WP# in a status write while ' +
      'QE=0 must be 0 or 1. Pins that are unknown before the host leaves reset are no finding.',
    remedy: 'Drive the pin, or give it a pull-up on the board and in the bench.',
  },
  contention: {
    ...bus,
    topic: 'commands',
    needs: ['host drive'],
    calledOn: anyRead,
    symptom: 'garbled',
    summary: 'host and flash drive the same lane',
    explanation:
      'The flash may turn its outputs on as early as tCLQX after the falling edge that launches the first data bit, ' +
      'and drives until CS# rises. A trace without output enables shows this only as X in part of a byte.',
    remedy: 'Release the lanes by the falling edge before the first data clock, and check the count of dummy clocks.',
  },
  'blind-overlap': {
    ...bus,
    topic: 'commands',
    severity: 'note',
    needs: ['host drive'],
    calledOn: { what: 'read that can be continuous', by: ({ continuous }) => continuous },
    symptom: 'none',
    summary: 'a frame of ones that runs on into read data',
    explanation:
      'To leave continuous read a host sends ones for as long as the longest address may take. If the flash begins ' +
      'to answer before the host lets go, both drive. The flash leaves the mode all the same.',
    remedy: 'Send 8, 10, 16 and 20 clocks as frames of their own, shortest first, and let go on the last falling edge.',
  },
  'clock-glitch': {
    ...bus,
    topic: 'ac',
    needs: ['zero-width pulses'],
    calledOn: anyCommand,
    symptom: 'none',
    summary: 'a pulse of no width on a control pin',
    explanation:
      'SCLK, CS#, RESET# or HOLD# moved and came back within one time step, or one picosecond. In silicon that is a ' +
      'runt pulse, which the flash may act on. On HOLD# it is a warning. So is a pulse that may only be one process assigning ' +
      'a default and then the value: under Icarus, one that is over before another process has run, and any in a waveform file.',
    remedy: 'Drive the pin from a flip-flop, a DDR output cell or a latch-based clock gate, not from plain logic.',
  },
  'read-mismatch': {
    ...trace,
    topic: 'commands',
    needs: ['recorded flash', 'IO1', 'known data'],
    calledOn: anyRead,
    symptom: 'misread',
    summary: 'the flash in a trace returned other data than the model',
    explanation:
      'IDs, status and data are compared with the part, the image, and what the trace wrote or read before. The ' +
      'finding says if it is the same data some clocks early or late, which points to the dummy clocks.',
    remedy: 'Check that `--part`, `--image`, `--status` and `--start` describe the flash in the trace.',
  },
  'read-latency': {
    ...trace,
    topic: 'commands',
    needs: ['recorded flash', 'IO1'],
    calledOn: anyRead,
    symptom: 'misread',
    summary: 'the flash in a trace begins its data on another clock than this part',
    explanation:
      'The lanes are still Z when this part would drive them, or carry data while it would not. That needs no image. ' +
      'Where no Z shows, it is a warning if the levels of all reads of one command suggest the same.',
    remedy:
      'Set the controller for the dummy clocks of this part, or check that `--part` and `--status` describe the flash.',
  },
  'no-answer': {
    ...trace,
    topic: 'commands',
    needs: ['recorded flash', 'IO1'],
    calledOn: anyRead,
    symptom: 'misread',
    summary: 'the flash in a trace does not answer',
    explanation:
      'Its ID reads as all ones or all zeros, or its status as FFh, as an undriven lane does. It may be in deep ' +
      'power-down, QPI or continuous read, or not connected. It is a note if the host only probed, and had its answer later.',
    remedy:
      'Begin with a sequence that wakes the flash from any state, and check its ID before the first command that matters.',
  },
  'write-refused': {
    ...trace,
    topic: 'commands',
    needs: ['recorded flash', 'IO1'],
    calledOn: { what: 'program, erase or status write', by: writes },
    symptom: 'none',
    summary: 'the flash in a trace did not carry out a write',
    explanation:
      'A status read after a program, an erase or a status write shows an error flag. Or the first poll finds the flash ' +
      'idle, with the range protected, WEL still set or the old bits in place. It is a warning if a real chip is merely ' +
      'idle too soon, or a simulated one merely keeps WEL.',
    remedy: 'Find out why the chip refuses it, and have the host check the status after each write.',
  },
  'dead-pad': {
    ...trace,
    topic: 'pins',
    needs: ['inner signals'],
    calledOn: anyCommand,
    symptom: 'none',
    summary: "a controller's commands do not reach the chip's pins",
    explanation:
      'The trace has both the pads and signals before them. These carry a command while CS# at the pads stays high, ' +
      'or SCLK or IO0 stands still.',
    remedy: 'Look at the pin mux, the output enables and the polarity between the two signals.',
  },
  'undefined-data': {
    ...trace,
    topic: 'commands',
    severity: 'warning',
    needs: ['recorded flash', 'four states', 'IO1'],
    calledOn: anyRead,
    symptom: 'none',
    summary: 'read data that is all X or Z',
    explanation:
      'Every byte of a read, or its first, has X or Z in it: the host still drives, the flash model has no image, or nothing ' +
      'answers. It is an error if no read of the run returns known data.',
    remedy: "Dump the host's output enables, and load the flash model with an image.",
  },
  'flash-timing': {
    ...trace,
    topic: 'ac',
    severity: 'note',
    cites: 'topic',
    needs: ['recorded flash', 'IO1'],
    calledOn: anyRead,
    symptom: 'none',
    summary: 'the flash in a trace is outside its own datasheet',
    explanation:
      'Its outputs changed before tCLQX or after tCLQV, or it stayed busy past the maximum. The controller is not at ' +
      'fault, but it was tested against a flash that is unlike the real one. A real chip that seems to stay busy is a warning.',
    remedy: 'Give the round trip of the board with `--board-delay`, or test the controller with `qspi-cosim run`.',
  },
} as const satisfies Record<string, RuleRow>;

export type ProtocolRule = keyof typeof PROTOCOL_RULES;
