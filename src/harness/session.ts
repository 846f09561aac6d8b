/** One run: any number of flashes, and the result that they give together. */
import path from 'node:path';
import type { Finding } from '../checkers/result.js';
import { loadPart, partIfAny, warningsOf } from './inputs/part-file.js';
import { partWithId } from './inputs/part-names.js';
import { keepsRam, meantForFlash, type Settings } from './inputs/settings.js';
import { ModelError } from '../model/errors.js';
import type { Part } from '../model/parts/part.js';
import type { Visibility } from '../model/pins.js';
import type { TapFactory } from './recording/tap.js';
import { answersOf } from './results/answers.js';
import { coverageGate } from './results/coverage-gate.js';
import type { FlashResult, Outcome, RunResult, Source } from './results/result.js';
import { counts, withVerdict } from './results/verdict.js';
import { UserError } from '../support/errors.js';
import { flagName } from '../support/option.js';
import { flashKey } from '../support/flash-key.js';
import { plural } from '../support/units.js';
import { diagnose } from './diagnose.js';
import { explain } from './explain.js';
import { FlashHarness } from './harness.js';
import { noFlash } from './no-flash.js';
import { saveStateOf } from './saved-state.js';

export class Session {
  readonly harnesses: FlashHarness[] = [];
  /** As in `HarnessSetup`. */
  keepsFrames = true;
  private readonly notices = new Set<string>();
  /** How many flashes of each instance name have been attached. */
  private readonly instances = new Map<string, number>();
  /** For each flash, the key of `flashes` that gave it its options. */
  private readonly keys = new Map<string, string | undefined>();
  /** The instance that saves its state to each file. */
  private readonly savers = new Map<string, string>();
  /** What a test has said of the flashes that it attaches, by their names. */
  private readonly ownSettings = new Map<string, Pick<Settings, 'flash' | 'waivers'>>();
  private readonly withdrawn = new Set<FlashHarness>();
  private impossible = false;

  constructor(
    readonly settings: Settings,
    private readonly taps: readonly TapFactory<FlashHarness>[] = [],
  ) {}

  /** For the next flash of this name. The user's flags and file override these options, as they do a module's PART. */
  configure(instance: string, settings: Pick<Settings, 'flash' | 'waivers'>): void {
    this.ownSettings.set(instance, settings);
  }

  /**
   * A name that comes again, from another process or test, gets a new flash called `name#2`. `statedPart` overrides all
   * options.
   */
  attach(
    instance: string,
    visibility: Visibility,
    modulePart?: string,
    jedecId?: readonly number[],
    statedPart?: string,
  ): FlashHarness {
    const { flash, flashes } = this.settings;
    const own = this.ownSettings.get(instance);
    const waivers = [...this.settings.waivers, ...(own?.waivers ?? [])];
    const count = (this.instances.get(instance) ?? 0) + 1;
    const name = count === 1 ? instance : `${instance}#${count}`;
    const key = flashKey(flashes.keys(), name, instance);
    const given = (key === undefined ? undefined : flashes.get(key)) ?? flash;
    const options = { ...own?.flash, ...given };
    const benchPart = own?.flash.part ?? (modulePart ? partIfAny(modulePart) : undefined);
    const staysRam = options.part?.name === flash.part?.name && keepsRam(benchPart, options.part);
    const part =
      (statedPart ? loadPart(statedPart) : staysRam ? benchPart : options.part) ??
      (jedecId ? this.recordedPart(instance, jedecId) : partOfModule(instance, modulePart));
    for (const warning of warningsOf(part)) this.notice(warning);
    for (const option of meantForFlash(part, given, flash)) {
      Object.assign(options, { [option]: own?.flash[option] });
      this.notice(`--${flagName(option)} is for the flash, and does not reach the RAM ${instance}`);
    }
    if (!visibility.live && !visibility.adapted && options.fault?.length)
      throw new UserError(
        `--fault cannot reach ${instance}, whose answers are in the trace; leave it out, or use it in a run`,
      );
    if (options.saveState !== undefined) this.claimStateFile(options.saveState, instance);
    this.instances.set(instance, count);
    this.keys.set(name, key);
    try {
      const harness = new FlashHarness({
        name,
        part,
        options,
        visibility,
        waivers,
        taps: this.taps,
        keepsFrames: this.keepsFrames,
        measurement: this.settings.measurements?.get(instance),
      });
      this.harnesses.push(harness);
      return harness;
    } catch (error) {
      this.impossible ||= error instanceof ModelError;
      throw error;
    }
  }

  /** Leaves a flash's findings and margins out of the result, since its simulation's times were not real. */
  withdraw(harness: FlashHarness): void {
    this.withdrawn.add(harness);
  }

  notice(text: string): void {
    this.notices.add(text);
  }

  /** Time has passed with no pin moving. */
  advance(timePs: number, harnesses: readonly FlashHarness[] = this.harnesses): void {
    for (const { flash } of harnesses) if (timePs > flash.nowPs) flash.port.advance(timePs);
  }

  finish(source: Source, outcome: Outcome): RunResult {
    const { failOn, minCoverage, waivers } = this.settings;
    const strayOptions = this.strayOptions(outcome);
    const closingError = this.close(outcome.error === undefined && strayOptions === undefined);
    const unreached = outcome.error === undefined && !outcome.benchFailure ? this.unreached() : [];
    for (const { checker, frames } of unreached) checker.unreached(frames);
    const findings = this.harnesses.flatMap((harness) => (this.withdrawn.has(harness) ? [] : harness.findings()));
    const notModelled = this.harnesses.map((harness) => harness.notModelled).find(Boolean);
    const error =
      notModelled ??
      outcome.error ??
      strayOptions ??
      closingError ??
      this.lackOfTraffic(source, findings) ??
      this.lackOfData();
    const flashes = this.harnesses.map((harness) => this.resultOf(harness, source, outcome));
    for (const { name, checker } of this.harnesses)
      for (const text of checker.notices()) this.notice(`${name}: ${text}`);
    // The error for lack of traffic needs no further notice.
    if (error === undefined || outcome.error !== undefined) this.noteWhatWasIdle(unreached);
    const unused = waivers.filter((waiver) => !this.harnesses.some(({ checker }) => checker.usedWaivers.has(waiver)));
    return withVerdict({
      version: 1,
      ...outcome,
      error,
      impossible: this.impossible || undefined,
      failOn,
      source,
      findings,
      flashes,
      // A run that was cut short may not have come to what a waiver is for.
      unusedWaivers: error === undefined ? unused : [],
      notices: [...this.notices],
      coverageGate: coverageGate(flashes, minCoverage),
    });
  }

  /** A flash has a likely cause only where the run fails on its account: by a finding, by the bench, or for lack of traffic. */
  protected resultOf(harness: FlashHarness, { pins }: Source, { benchFailure, tests = [] }: Outcome): FlashResult {
    if (this.withdrawn.has(harness))
      return { ...harness.result(), margins: {}, maxSclk: undefined, readWindow: undefined };
    const failing = harness.findings().filter((finding) => counts(finding, this.settings.failOn));
    const benchFailed = Boolean(benchFailure) || tests.some(({ status }) => status === 'fail');
    const silent = this.harnesses.every(({ checker }) => checker.carriedOut === 0);
    // On a shared bus, a flash that is never selected sees another's clocks.
    const bystander = harness.frames === 0 && this.harnesses.some(({ frames }) => frames > 0);
    const suspect = !bystander && (failing.length > 0 || silent || (benchFailed && harness.frames > 0));
    const likelyCause = suspect ? diagnose(harness, failing, pins) : undefined;
    const result = harness.result();
    return { ...result, questions: answersOf(result, harness.findings()), ...(likelyCause && { likelyCause }) };
  }

  /** Ends every flash. */
  private close(checked: boolean): string | undefined {
    let failure: string | undefined;
    for (const harness of this.harnesses) {
      try {
        harness.finish(harness.flash.nowPs);
        for (const notice of saveStateOf(harness, checked)) this.notice(notice);
      } catch (error) {
        failure ??= explain(error);
      }
    }
    return failure;
  }

  private lackOfTraffic(source: Source, findings: readonly Finding[]): string | undefined {
    if (this.harnesses.some(({ checker }) => checker.carriedOut > 0)) return undefined;
    const frames = this.harnesses.reduce((sum, harness) => sum + harness.frames, 0);
    const explained = findings.filter(({ rule }) => frames > 0 || rule === 'dead-pad');
    if (explained.some((finding) => counts(finding, this.settings.failOn))) return undefined;
    if (this.harnesses.length === 0 && source.kind !== 'check') return noFlash(undefined, source.kind === 'exec');
    const remedy = source.kind === 'check' ? 'the choice of pins' : 'the wiring, and that the bench runs long enough';
    if (this.harnesses.some(({ commands }) => commands > 0)) {
      const reasons = this.harnesses.flatMap(({ checker }) => Object.keys(checker.summary().frameReasons ?? {}));
      const why = [...new Set([...findings.map(({ rule }) => rule), ...reasons])].join('; ');
      const next = findings.some(({ severity }) => severity === 'warning') ? 'the warnings' : remedy;
      return `no flash traffic seen: ${plural(frames, 'frame')}, but none that did its job (${why}); look at ${next}`;
    }
    if (this.harnesses.some(({ modeBitResets }) => modeBitResets > 0)) {
      return `no flash traffic seen: ${plural(frames, 'frame')}, but no opcode other than FFh, as when IO0 is stuck high; look at ${remedy}`;
    }
    const cause = frames === 0 ? 'CS# never went low' : `${plural(frames, 'frame')}, but none with a whole opcode`;
    return `no flash traffic seen: ${cause}; look at ${remedy}`;
  }

  /** The flashes that carried out nothing while another did, and have no finding that says why. */
  private unreached(): FlashHarness[] {
    const idle = this.harnesses.filter(({ checker }) => checker.carriedOut === 0);
    if (idle.length === this.harnesses.length) return [];
    // Not every test that attaches a flash has a use for it.
    const chipOf = ({ name }: FlashHarness): string => name.replace(/#\d+$/, '');
    const used = this.harnesses.filter((harness) => !idle.includes(harness)).map(chipOf);
    const excused = (harness: FlashHarness): boolean =>
      this.ownSettings.has(chipOf(harness)) && used.includes(chipOf(harness));
    return idle.filter(
      (harness) => !excused(harness) && !harness.findings().some((finding) => counts(finding, this.settings.failOn)),
    );
  }

  private lackOfData(): string | undefined {
    const idle = this.harnesses.find(({ data }) => data.idleness !== undefined);
    return idle && `${idle.name}: ${idle.data.idleness}`;
  }

  private noteWhatWasIdle(reported: readonly FlashHarness[]): void {
    for (const { name, commands, checker } of this.harnesses.filter((harness) => !reported.includes(harness))) {
      if (commands === 0) this.notice(`${name} saw no command, so this run says nothing about it`);
      else if (checker.carriedOut === 0) this.notice(`no frame to ${name} did its job`);
    }
  }

  /**
   * Options for a flash that is not there are an error if another flash went without, since they may have been meant for
   * it. Otherwise they are a notice: one file may serve several benches.
   */
  private strayOptions(outcome: Outcome): string | undefined {
    const used = [...this.keys.values()];
    const stray = [...this.settings.flashes.keys()].filter((key) => !used.includes(key));
    if (stray.length === 0 || used.length === 0) return undefined;
    const text = `the options for flash "${stray.join('", "')}" were not used; this run has ${[...this.keys.keys()].join(', ')}`;
    if (used.includes(undefined) && outcome.error === undefined) {
      return `${text}. Under "flashes", mend the name, or give each of these an entry, if only {}`;
    }
    this.notice(text);
    return undefined;
  }

  private recordedPart(instance: string, jedecId: readonly number[]): Part {
    const { part, notice } = partWithId(instance, jedecId);
    this.notice(notice);
    return part;
  }

  private claimStateFile(file: string, instance: string): void {
    const other = this.savers.get(path.resolve(file)) ?? instance;
    if (other !== instance) {
      throw new UserError(
        `${other} and ${instance} would both save to ${file}; give each its own "saveState" under "flashes" in qspi-cosim.json`,
      );
    }
    this.savers.set(path.resolve(file), instance);
  }
}

function partOfModule(instance: string, modulePart: string | undefined): Part {
  if (modulePart) return loadPart(modulePart);
  throw new UserError(
    `which part is ${instance}? Name it with --part: one that \`qspi-cosim parts\` lists, or a part file`,
  );
}
