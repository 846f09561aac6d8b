/** Which of the three questions a run has answered for one flash, and how. */
import { ruleNamed } from '../../checkers/catalogue.js';
import type { Finding } from '../../checkers/result.js';
import type { Answer, Answers, FlashResult } from './result.js';

const answer = (faulty: boolean, checked: boolean): Answer => (faulty ? 'no' : checked ? 'yes' : 'not checked');

export function answersOf(
  { carriedOut = 0, data, contents = [], eye }: FlashResult,
  findings: readonly Finding[],
): Answers {
  // A wrongly declared sample point is a fault of the options, not of the pins or the data.
  const errors = findings.filter(({ rule, severity }) => severity === 'error' && rule !== 'wrong-sample');
  const ofData = errors.filter(({ rule }) => ruleNamed(rule)?.group === 'port');
  // Idle lanes read FFh too, so a controller that gets every real byte wrong can still return erased flash.
  const compared =
    (data !== undefined && data.onlyValue !== 0xff) || contents.some(({ comparedBytes }) => comparedBytes > 0);
  return {
    pins: answer(errors.length > ofData.length, carriedOut > 0),
    data: answer(ofData.length > 0 || Boolean(data?.wrongBytes), compared),
    board: eye ? 'eye measured' : 'not checked',
  };
}
