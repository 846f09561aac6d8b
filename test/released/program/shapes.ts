/** Compiles only while code that built or read the data of release 0.1.0 still does. */
import type * as Now from 'qspi-cosim';
import type * as Model from './model-shapes.js';
import type * as Report from './report-shapes.js';

/** A list of names or numbers may grow, so a reader is promised only a string or a number. */
type Open<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends Uint8Array
      ? T
      : { readonly [Key in keyof T]: Open<T[Key]> };

/** The path of every field, as deep as the release's went. An optional one that has gone would pass an assignment. */
type Fields<T, Above extends 0[] = []> = Above['length'] extends 7
  ? never
  : T extends string | number | boolean | Uint8Array | undefined
    ? never
    : T extends readonly (infer Item)[]
      ? Fields<Item, Above>
      : { [Key in keyof T & string]-?: Paths<string extends Key ? '*' : Key, Fields<T[Key], [0, ...Above]>> }[keyof T &
          string];

type Paths<Key extends string, Below extends string> = Key | `${Key}.${Below}`;

type Fits<Narrow extends Wide, Wide> = [Narrow, Wide];

interface Then {
  part: Model.Part;
  config: Model.FlashConfig;
  fault: Model.Fault;
  state: Model.Snapshot;
  run: Report.RunResult;
  sweep: Report.SweepResult;
  flash: Report.FlashResult;
  finding: Report.Finding;
  margin: Report.Margin;
  coverage: Report.Coverage;
  transaction: Report.Transaction;
  cause: Report.MismatchCause;
}

interface Today {
  part: Now.Part;
  config: Now.FlashConfig;
  fault: ReturnType<typeof Now.parseFault>;
  state: ReturnType<typeof Now.loadState>;
  run: Now.RunResult;
  sweep: Now.SweepResult;
  flash: Now.FlashResult;
  finding: Now.Finding;
  margin: Now.Margin;
  coverage: Now.Coverage;
  transaction: Now.Transaction;
  cause: Now.MismatchCause;
}

/** What a program built then has all that is required now: a new field must be optional. */
export type StillBuilt = Fits<Then, Today>;

/** What a program was given then, it is given now: a required field stays required, and keeps its type. */
export type StillRead = Fits<Today, Open<Then>>;

export type StillThere = Fits<Fields<Then>, Fields<Today>>;
