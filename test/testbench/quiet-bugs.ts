/** Bugs in the reference controller that break no rule of the flash: only the data is wrong, or never comes. */
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { patch, type Bug } from '../controller/bug.js';
import { ROOT } from '../helpers/cli.js';

export interface QuietBug extends Pick<Bug, 'bug' | 'module' | 'edits'> {
  /** Words from the title of a conformance test that finds it. */
  readonly foundBy: string;
}

/** The controller's files, with the patched one written to `folder`. */
export function sourcesWith(bug: QuietBug, folder: string): string[] {
  const name = `${bug.module}.v`;
  writeFileSync(path.join(folder, name), patch(bug));
  const rtl = path.join(ROOT, 'rtl');
  return readdirSync(rtl).map((each) => path.join(each === name ? folder : rtl, each));
}

const CLEAR = '.clear(opens || stop || vacated)';
const CAPTURE = 'wanted        <= haddr[ADDRESS_BITS-1:2];';
const ACCEPT = 'if (hsel && hready && htrans[1]) begin';
const ADDRESS = "{{32 - ADDRESS_BITS{1'b0}}, first, 2'b00}";
const HRDATA = "assign hrdata = hit ? head : 32'd0;";
const HEAD = '  wire [31:0] head;';

type Edit = Bug['edits'][number];
const inXip = (bug: string, foundBy: string, ...edits: Edit[]): QuietBug => ({
  bug,
  foundBy,
  module: 'qspi_xip',
  edits,
});
const adding = (verilog: string): Edit => ['  wire                 empty;', `  wire empty;\n${verilog}`];
/** The clocks since the bus last had a transfer under way. */
const QUIET = adding(
  "reg [15:0] quiet = 0; always @(posedge clk) quiet <= !rst_n || pending ? 0 : quiet + {15'd0, ~&quiet};",
);
const capturing = (value: string): Edit => [CAPTURE, `wanted <= ${value};`];
const WORD = 'haddr[ADDRESS_BITS-1:2]';

export const QUIET_BUGS: QuietBug[] = [
  // Stale data.
  inXip(
    'the buffer outlives a write',
    'stale after a program',
    [CLEAR, '.clear(opens)'],
    ['rx_push && state == STREAM', 'rx_push && state == STREAM && !stop'],
  ),
  inXip('the buffer outlives a write that comes when the frame has ended', 'stale after', [
    CLEAR,
    '.clear(opens || stop && !timed_out || vacated && idle_cycles[11:4] < idle_limit)',
  ]),
  inXip(
    'a copy of the last word outlives a write',
    'stale after a program',
    [
      HEAD,
      `${HEAD} reg [31:0] copy; reg [WORD_BITS-1:0] copied = 0; always @(posedge clk) if (hit && wanted != copied) {copy, copied} <= {head, wanted};`,
    ],
    [HRDATA, "assign hrdata = !hit ? 32'd0 : wanted == copied && copied != 0 ? copy : head;"],
  ),
  inXip('a miss leaves the word that was fetched ahead', 'differs by a bit', [
    CLEAR,
    '.clear(vacated || stop && !miss)',
  ]),
  // Addresses.
  inXip('address bit 21 is lost', 'each address bit', [ADDRESS, `${ADDRESS} & ~32'h20_0000`]),
  inXip('address bits 10 and 11 are swapped', 'each address bit', [
    ADDRESS,
    "{{32 - ADDRESS_BITS{1'b0}}, first[WORD_BITS-1:10], first[8], first[9], first[7:0], 2'b00}",
  ]),
  inXip('a hit ignores address bit 19', 'differs by a bit', [
    'at_first = wanted == first;',
    'at_first = ((wanted ^ first) & ~(ONE << 17)) == 0;',
  ]),
  inXip('a hit on the next word ignores address bit 13', 'differs by a bit', [
    'at_second = wanted == first + ONE;',
    'at_second = ((wanted ^ (first + ONE)) & ~(ONE << 11)) == 0;',
  ]),
  inXip('the word after next counts as the next', 'as a CPU does', [
    'at_second = wanted == first + ONE;',
    'at_second = wanted == first + ONE || wanted == first + ONE + ONE;',
  ]),
  inXip('the word before counts as a hit', 'as a CPU does', [
    'at_first = wanted == first;',
    'at_first = wanted == first || wanted + ONE == first && !empty;',
  ]),
  {
    bug: 'a command loses address bit 20',
    foundBy: 'programs a whole page',
    module: 'qspi_registers',
    edits: [['address_reg <= pwdata;', "address_reg <= pwdata & ~32'h10_0000;"]],
  },
  // Bursts.
  inXip('a wrapping burst does not wrap', 'as a CPU does', capturing(`htrans[0] ? wanted + ONE : ${WORD}`)),
  inXip(
    'every burst wraps at 32 bytes',
    'as a CPU does',
    capturing(`htrans[0] ? {wanted[WORD_BITS-1:3], haddr[4:2]} : ${WORD}`),
  ),
  inXip(
    'a burst does not carry past its page',
    'as a CPU does',
    capturing(`htrans[0] ? {wanted[WORD_BITS-1:6], haddr[7:2]} : ${WORD}`),
  ),
  inXip(
    'a wrap of 16 words goes back by 8',
    'as a CPU does',
    capturing(`htrans[0] && &wanted[3:0] && ${WORD} < wanted && haddr[5:2] == 0 ? ${WORD} + 8 : ${WORD}`),
  ),
  inXip(
    'BUSY counts as a beat',
    'as a CPU does',
    [ACCEPT, `if (hsel && hready && htrans == 2'b01) wanted <= wanted + ONE;\n${ACCEPT}`],
    capturing(`htrans[0] && ${WORD} > wanted - ONE - ONE && ${WORD} <= wanted ? wanted + ONE : ${WORD}`),
  ),
  inXip('HSEL is ignored', 'as a CPU does', [ACCEPT, 'if (hready && htrans[1]) begin']),
  inXip('an address is taken while HREADY is low', 'each address bit', [ACCEPT, 'if (hsel && htrans[1]) begin']),
  // Pauses.
  inXip(
    'a request after exactly 2 idle clocks loses address bit 4',
    'every short pause',
    QUIET,
    capturing(`!pending && quiet == 2 ? ${WORD} ^ 4 : ${WORD}`),
  ),
  inXip(
    'a request after exactly 29 idle clocks gets the last word',
    'every short pause',
    QUIET,
    capturing(`!pending && quiet == 29 ? wanted : ${WORD}`),
  ),
  inXip(
    'a request after 4096 idle clocks gets the last word',
    'long pauses',
    QUIET,
    capturing(`quiet >= 4096 && served ? wanted : ${WORD}`),
  ),
  inXip('a request in the clock of the time-out is lost', 'just as CS# rises', [
    ACCEPT,
    'if (hsel && hready && htrans[1] && !(stops && timed_out && served)) begin',
  ]),
  inXip(
    'a time-out drops a word, and keeps the rest',
    'long pauses',
    [CLEAR, '.clear(opens || stop && !timed_out || vacated)'],
    ['.pop(advance)', '.pop(advance || stops && timed_out && !empty)'],
  ),
  {
    bug: 'a prefetch overruns its buffer',
    foundBy: 'pause',
    module: 'qspi_sequencer',
    edits: [['rx_room > words_booked', 'rx_room >= words_booked']],
  },
  {
    bug: 'a word that arrives as another leaves is lost',
    foundBy: 'every short pause',
    module: 'qspi_fifo',
    edits: [['if (push) written <= written + ONE;', 'if (push && !(pop && WORDS == 2)) written <= written + ONE;']],
  },
  // Programs.
  {
    bug: 'a program does not wait for its data',
    foundBy: 'bus that pauses',
    module: 'qspi_sequencer',
    edits: [
      ['? tx_word[8*data_index+:8]', "? (tx_valid ? tx_word[8*data_index+:8] : 8'hff)"],
      ['writes ? tx_valid :', 'writes ? tx_valid || bytes_left != length :'],
      ['assign tx_pop        = taken', 'assign tx_pop = tx_valid && taken'],
    ],
  },
  {
    bug: 'the last word of a short program stays in the queue',
    foundBy: 'programs a whole page',
    module: 'qspi_sequencer',
    edits: [
      [
        "(data_index == 2'd3 || bytes_left == 32'd1)",
        "(data_index == 2'd3 || bytes_left == 32'd1 && data_index != 2'd2)",
      ],
    ],
  },
  // Resets.
  {
    bug: 'a reset leaves the queues as they were',
    foundBy: 'reset in mid-program',
    module: 'qspi_fifo',
    edits: [
      ['reg  [BITS:0] written, taken;', 'reg [BITS:0] written = 0, taken = 0;'],
      ['if (!rst_n) begin', 'if (!rst_n && WORDS == 2) begin'],
    ],
  },
  {
    bug: 'a reset leaves half a word counted',
    foundBy: 'reset in mid-frame',
    module: 'qspi_sequencer',
    edits: [
      ['reg  [ 1:0] words_booked; ', 'reg [1:0] words_booked = 0; '],
      ["      words_booked <= 2'd0;\n", ''],
    ],
  },
  inXip(
    'a reset in mid-read leaves the next frame a word off',
    'reset in mid-frame',
    adding(
      'reg was_pending = 0, off = 0;' +
        "always @(posedge clk) {was_pending, off} <= {pending === 1'b1, !rst_n && was_pending || off && hit !== 1'b1};",
    ),
    [ADDRESS, `${ADDRESS} + {off, 2'b00}`],
  ),
];
