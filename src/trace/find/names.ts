/** What the name of a signal says about its role. */

export type Direction = 'pad' | 'out' | 'in' | 'enable';

export interface Meaning {
  readonly role?: 'select' | 'clock' | 'data' | 'reset';
  /** The name says so plainly, as "sclk" does and "clk" does not. */
  readonly plain: boolean;
  /** The name is that of an internal signal which drives a pin, as "sclk_en" and "cs_next" are. */
  readonly decoy: boolean;
  /** For data. */
  readonly direction: Direction;
  /** For one-bit data: the lane that the name gives. "si" and "do" give none, as that depends on whose they are. */
  readonly lane?: number;
  /** The name with its lane's digit left out, which the lanes of one bus share. */
  readonly family?: string;
  /** The words that say whose pin it is: ["qspi0"] for "o_qspi0_cs_n". */
  readonly stem: readonly string[];
}

const word = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`);

const SELECT = word('[nsf]?cs[nb]?\\d*[nb]?|n?ss[nb]?\\d*[nb]?|ssel[nb]?\\d*|ce[nb]\\d*|nce|chipsel(?:ect)?n?');
const MAYBE_SELECT = word('ce\\d*|sel(?:ect)?[nb]?\\d*|s');
const CLOCK = word('sc[l]?k\\d*|dclk|cclk|sclock');
const MAYBE_CLOCK = word('cl?k\\d*|clock|c');
const RESET = word('n?(?:reset|rst)[nb]?');
const DATA = word('(s?io|s?dio|s?dq|s?d|d0(?=\\d)|dat|data)(\\d)?');
const DIRECTED = word('(s?d?[io]|d(?:in|out))(\\d)?');
const NAMED_LANES = [word('mosi|copi|pico|asdo'), word('miso|cipo|poci'), word('n?wp[nb]?'), word('n?hold[nb]?|hd')];
const ENABLE = word('oe[nb]?\\d?|noe|en[ab]?|enable|t|tri|tristate|dir|drive');
const OUT = word('o|out(?:put)?|s?do|so|dout|tx');
const IN = word('i|in(?:put)?|s?di|si|din|rx');
const DECOY = word(
  'en[ab]?|enable|oe[nb]?|t|next|nxt|pre|prev|last|pos(?:edge)?|neg(?:edge)?|edge|ris(?:e|ing)(?:edge)?|' +
    'fall(?:ing)?(?:edge)?|div|cnt|count|tick|strobe|stb|pulse|gate|inv|int|internal|dly|delay(?:ed)?|sync|early|' +
    'raw|ff|reg|[qr]+\\d?|req|valid|idle|active',
);
const INVERTED = word('n|b');
const NEXT_STATE = word('d');
const BARE_LANE = word('(?:out|in)?\\d');
const MEANINGLESS = word('[nbl]|[io]|n[io]|io|in|out|pad|pin|w|wire|chip|slave|vpp');
const SPI = word('[qdo]?spi[mx]?\\d*|s?flash\\d*|sf|nor|xip|rom');
const FLASH = word('qspi\\d*|(?:spi|s)?flash\\d*|nor');
const CHIP = word('(?:spi)?flash\\d*|(?:gd|w|mx|n|mt|is|at|s)25\\w*');
const GLUED = /^([qdo]?spi\d*|flash\d*)(?=n?cs|n?ss|s?cl?k|mosi|miso|[sd][dioq]|io|wp|hold|hd)/;

/** A fast filter ahead of `meaningOf`: false for most names that cannot be a select's. */
export const mayNameSelect = (name: string): boolean => /cs|ss|ce|sel|(?<![a-z])s(?![a-z])/i.test(name);

function wordsOf(name: string): string[] {
  const spaced = name.replace(/(?<=[a-z]{2}|\d)(?=[A-Z])/g, ' ').toLowerCase();
  return (spaced.match(/[a-z\d]+/g) ?? []).flatMap((text) => text.split(GLUED).filter(Boolean));
}

export function meaningOf(name: string): Meaning {
  // Vivado and Quartus put the path in the name, and people number an analyser's channels: "7_CLK", "CH1 MOSI".
  const words = wordsOf(
    name.replace(/^.*[/|]/, '').replace(/^(?:ch|d)?\d+[ _:-]+(?=[a-z]{2})(?!(?:in|out|oe|en)$)/i, ''),
  );
  const has = (pattern: RegExp): boolean => words.some((text) => pattern.test(text));
  const without = (...patterns: RegExp[]): string[] =>
    words.filter((text) => ![...patterns, MEANINGLESS, DECOY].some((pattern) => pattern.test(text)));
  const control = (role: Meaning['role'], plain: boolean, ...patterns: RegExp[]): Meaning => ({
    role,
    plain,
    decoy: has(DECOY) || words.at(-1) === 'd' || (role === 'clock' && has(INVERTED)),
    direction: 'pad',
    stem: without(...patterns, NEXT_STATE),
  });
  if (has(SELECT)) return control('select', true, SELECT);
  if (has(CLOCK)) return control('clock', true, CLOCK);
  // A lone letter is a pin's name on some makers' parts, but means nothing as part of a longer name.
  const hasWord = (pattern: RegExp): boolean =>
    words.some((text) => pattern.test(text) && (text.length > 1 || words.length === 1));
  if (hasWord(MAYBE_CLOCK)) return control('clock', has(SPI), MAYBE_CLOCK);
  if (hasWord(MAYBE_SELECT)) return control('select', has(SPI) || /^ce#$/i.test(name), MAYBE_SELECT);

  const namedLane = NAMED_LANES.findIndex(has);
  const plain = namedLane >= 0 || has(DATA) || words.some((text) => text.length > 1 && DIRECTED.test(text));
  if (!plain && has(RESET)) return control('reset', has(FLASH) || /^(?:reset|rst)#$/i.test(name), RESET);
  const bare = words.map((text) => text.replace(/\d$/, ''));
  const says = (pattern: RegExp): boolean => bare.some((text) => pattern.test(text));
  const directed = says(OUT) ? 'out' : says(IN) ? 'in' : 'pad';
  const direction = says(ENABLE) ? 'enable' : namedLane >= 0 ? 'pad' : directed;
  const carriers = [DATA, DIRECTED, ENABLE, BARE_LANE];
  const laneAt = words.findLastIndex((text) => /[0-3]$/.test(text) && carriers.some((pattern) => pattern.test(text)));
  return {
    role: plain || direction !== 'pad' ? 'data' : undefined,
    // Analysers call their channels D0 to D7.
    plain: plain && !/^d\d+$/i.test(name),
    decoy: words.some((text) => DECOY.test(text) && !ENABLE.test(text)),
    direction,
    lane: laneAt >= 0 ? Number(words[laneAt].at(-1)) : namedLane >= 0 ? namedLane : undefined,
    family: laneAt >= 0 ? words.with(laneAt, bare[laneAt]).join(' ') : undefined,
    stem: without(...carriers, ...NAMED_LANES, OUT, IN, RESET),
  };
}

/** In a flash model, SI and DO are known to be IO0 and IO1, and a lone S, C or RESET to be a pin. */
export function meaningAtChip(name: string): Meaning {
  const meaning = meaningOf(name);
  const port = chipPort(name);
  if (!port || (port.pin === 'io' && (port.lane === undefined || meaning.family))) return meaning;
  const role = ({ cs: 'select', sclk: 'clock', reset: 'reset', io: 'data' } as const)[port.pin];
  // A controller may be called "flash" too, and has a clk and a reset of its own.
  const plain = meaning.plain || !/^(?:[io]_)?(?:clk|clock|n?(?:rst|reset)(?:_?[nb])?)(?:_i)?$/.test(name);
  const stem = wordsOf(name).filter((text) => SPI.test(text));
  return { role, plain, decoy: false, direction: 'pad', lane: port.lane, stem };
}

/** The name says that the signal is active low. */
export const isActiveLow = (name: string): boolean =>
  /#$/.test(name) ||
  wordsOf(name).some((text) => /^(?:[nbl]|n[io]|neg|n(?:oe|wp|hold)|(?:oe|wp|hold|en)[nb])\d?$/.test(text));

export const isPadName = (name: string): boolean =>
  wordsOf(name).some((text) => /^(?:pad|pin|ext|board)s?$/.test(text));

/** The stem says that the bus goes to something else. */
export const namesOtherChip = (stem: readonly string[]): boolean =>
  stem.some((text) => /^(?:sd|sdcard|mmc|p?s?ram|adc|dac|lcd|oled|tft|eth|imu|accel)\d*$/.test(text));

/** The stem says that the bus goes to a flash, and not to just any SPI device. */
export const namesFlash = (stem: readonly string[]): boolean => stem.some((text) => FLASH.test(text));

/** The scope is named like an instance of a flash model, whose ports show what the chip itself gets. */
export function isFlashScope(scope: string): boolean {
  const words = wordsOf(scope.slice(scope.lastIndexOf('.') + 1));
  return (
    words.some((text) => CHIP.test(text)) && !words.some((text) => /^(?:ctr?l|cont|if|host|master|top|tb)/.test(text))
  );
}

/** The scope is named like an instance of some other chip. */
export const isOtherChipScope = (scope: string): boolean =>
  namesOtherChip(wordsOf(scope.slice(scope.lastIndexOf('.') + 1)));

/** A vector of pads, on any of which a flash may sit. */
export const isPadBank = (name: string): boolean =>
  wordsOf(name).some((text) => /^(?:gpio|io|pad|pin)s?\d*$/.test(text));

export interface ChipPort {
  readonly pin: 'cs' | 'sclk' | 'reset' | 'io';
  /** For `io`. Absent for a vector of lanes. */
  readonly lane?: number;
}

const lane = (index: number): ChipPort => ({ pin: 'io', lane: index });
const low = (names: string): string => `[nx]?(?:${names})(?:[nbl]|neg|bar)?`;

/** As the makers' datasheets and models name the pins. */
const CHIP_PORTS: readonly (readonly [RegExp, ChipPort])[] = [
  [word(low('cs|ce|ss|s|sel|ssel|chipselect')), { pin: 'cs' }],
  [word('s?cl?k|c|dclk|clock'), { pin: 'sclk' }],
  [word('s?d?i|d|dio|din|sdin|mosi|copi'), lane(0)],
  [word('s?d?o|q|dout|sdout|miso|cipo'), lane(1)],
  [word(low('wp|w|vppw')), lane(2)],
  [word(low('hold')), lane(3)],
  [word(low('reset|rst')), { pin: 'reset' }],
  [word('s?d?io|s?dq|data?'), { pin: 'io' }],
];

/** Which pin a port of a flash model is. Directions are the chip's own, so DI is IO0 and DO is IO1. */
export function chipPort(name: string): ChipPort | undefined {
  const all = name.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const words = all.flatMap((text) => text.split(GLUED)).filter((text) => text && !SPI.test(text));
  // A pin with two functions, such as HOLD_DQ3 or WP_N_IO2, goes by its lane.
  const numbered = words.map((text) => /(?:io|dq|^s?d|^data?)([0-3])$/.exec(text)).find(Boolean);
  if (numbered) return lane(Number(numbered[1]));
  const bare = words.join(' ').replace(/^(?:i|o|io|pad) (?=\w\w)|(?<=\w) (?:i|o|io|in|out|pad|pin)$/g, '');
  const spellings = [words.join(''), bare.replaceAll(' ', '')];
  return CHIP_PORTS.find(([pattern]) => spellings.some((text) => pattern.test(text)))?.[1];
}
