/** The card of the chosen frame: the rules that it broke, all of its data, and the bus reads that it fetched. */
import { formatTime, hex, plural } from '../../support/units.js';
import type { FrameRow } from '../html/page-data.js';
import { element, make, revealWaveform } from './dom.js';
import { READ_TONES, readText } from './paint-rows.js';
import type { View } from './view.js';

const LINE_BYTES = 16;

export function showFrame(view: View): void {
  const { frame } = view;
  const hint = make('p', 'muted', 'Choose a frame in the list to see all of its data.');
  element('frame').replaceChildren(...(frame ? partsOf(frame, view) : [hint]));
  element('frame').scrollTop = 0;
}

function partsOf(frame: FrameRow, view: View): HTMLElement[] {
  const { index, command, address, lanes, clocks, direction, byteCount, data, why } = frame;
  const button = (tone: string, text: string, act: () => void): HTMLElement => {
    const made = make('button', tone, text);
    made.addEventListener('click', () => {
      act();
      revealWaveform();
    });
    return made;
  };
  const rules = frame.rules.map(({ rule, target: at }) => {
    const target = view.data.targets[at];
    const occurrence = target.marks.findIndex((mark) => mark.frame === index);
    return button(target.tone, rule, () => view.choose(target, occurrence < 0 ? target.worst : occurrence));
  });
  const reads = view.data.flashes[frame.flash].busReads
    .filter((read) => read.frame === index)
    .map((read) => button(READ_TONES[read.judgement], readText(read), () => view.chooseFrame(frame, read)));
  const facts = [
    `${formatTime(frame.fromPs)} to ${formatTime(frame.toPs)}`,
    plural(clocks, 'clock'),
    lanes,
    direction && `${plural(byteCount, 'byte')} ${direction === 'read' ? 'read' : 'written'}`,
  ];
  const missing = byteCount - data.length / 2;
  const more = `To stay small, this report leaves out the other ${plural(missing, 'byte')}. --transactions writes them all.`;
  return [
    make('p', '', make('strong', '', `Frame ${index}: ${command} ${address}`)),
    make('p', 'muted', facts.filter(Boolean).join(', ')),
    make('p', '', `${frame.class}${why && `: ${why}`} `, ...rules),
    make('pre', '', dump(frame)),
    ...(missing > 0 ? [make('p', 'keys', more)] : []),
    ...(reads.length > 0 ? [make('h3', '', 'Bus reads that it fetched'), ...reads] : []),
  ];
}

/** Each line begins with its address. Where the frame has none, or wraps, it begins with its offset. */
function dump({ data, ranges, address }: FrameRow): string {
  const start = ranges.length === 1 && ranges[0][0] === parseInt(address, 16) ? ranges[0] : undefined;
  const linear = start !== undefined && start[1] - start[0] + 1 >= data.length / 2;
  const lines = data.match(new RegExp(`.{1,${2 * LINE_BYTES}}`, 'g')) ?? [];
  const place = (offset: number): string => (linear ? hex(start[0] + offset, 6) : `+${hex(offset, 4)}`);
  return lines.map((line, row) => place(row * LINE_BYTES) + line.replace(/../g, ' $&')).join('\n');
}
