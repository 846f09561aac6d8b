/** Lays the runs of a sweep out in two dimensions. */
import { parseTime } from '../../support/units.js';
import type { Axis, SweepResult, SweepRun } from '../../sweep/result.js';

export interface Grid {
  /** The values of the axes that this grid does not show. */
  readonly title: string;
  /** Both axes are numeric: columns rise to the right and rows rise upwards. */
  readonly shmoo: boolean;
  readonly rowAxis: string;
  readonly columnAxis: string;
  readonly columns: readonly string[];
  /** A cell is empty where this report has no such run. */
  readonly rows: readonly { readonly label: string; readonly cells: readonly (SweepRun | undefined)[] }[];
}

const ONLY_COLUMN: Axis = { name: '', values: [''] };

/** One grid for each combination of the further axes. */
export function gridsOf({ axes, runs }: SweepResult): Grid[] {
  const places = axes.map((_, place) => place);
  const numeric = places.filter((place) => isScale(axes[place]));
  const shmoo = numeric.length >= 2;
  const [down, across = -1] = shmoo ? numeric.slice(-2).reverse() : places.slice(-2);
  const [rowAxis, columnAxis = ONLY_COLUMN] = [axes[down], axes[across]];
  const rising = (values: readonly string[]): string[] => values.toSorted((a, b) => magnitude(a) - magnitude(b));
  const labels = shmoo ? rising(rowAxis.values).reverse() : rowAxis.values;
  const columns = shmoo ? rising(columnAxis.values) : columnAxis.values;

  const sheets = new Map<string, Map<string, SweepRun>>();
  for (const run of runs) {
    const others = places.filter((place) => place !== down && place !== across);
    const title = others.map((place) => `${axes[place].name}=${run.at[place]}`).join(' ');
    const sheet = sheets.get(title) ?? new Map<string, SweepRun>();
    sheets.set(title, sheet.set(`${run.at[down]}\n${run.at[across] ?? ''}`, run));
  }
  return [...sheets].map(([title, sheet]) => {
    const rows = labels.map((label) => ({ label, cells: columns.map((column) => sheet.get(`${label}\n${column}`)) }));
    const grid = { title, shmoo, rowAxis: rowAxis.name, columnAxis: columnAxis.name, columns, rows };
    // Names of corners are long, and many: they read better down the side.
    return !shmoo && columns.join('').length > 64 && labels.length < columns.length ? transposed(grid) : grid;
  });
}

function transposed(grid: Grid): Grid {
  const rows = grid.columns.map((label, column) => ({ label, cells: grid.rows.map(({ cells }) => cells[column]) }));
  return {
    ...grid,
    rowAxis: grid.columnAxis,
    columnAxis: grid.rowAxis,
    columns: grid.rows.map(({ label }) => label),
    rows,
  };
}

const isScale = ({ values }: Axis): boolean =>
  values.length > 1 && values.every((value) => !Number.isNaN(magnitude(value)));

/** NaN for what is neither a time nor a number, with or without a unit. */
function magnitude(value: string): number {
  if (/^\d+(\.\d+)?\s*[pnuµm]?s$/i.test(value)) return parseTime(value);
  return Number(/^(-?\d+(?:\.\d+)?)\s*(?:v|pf|°?c|[km]?hz)?$/i.exec(value)?.[1] ?? NaN);
}
