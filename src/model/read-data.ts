import type { Expr } from '../../kernels/expression/graph.ts';
import { ONE } from '../../kernels/expression/graph.ts';
import { evaluate, variablesOf } from '../../kernels/expression/traverse.ts';
import type { TimeInterval } from '../../kernels/integrators/stepping.ts';
import type { Noise, Observations } from '../../kernels/measures/likelihood.ts';
import { NOISES } from '../../kernels/measures/likelihood.ts';
import { baseValues } from './bind.ts';
import { elementsOf, readKey } from './dimensions/expand-section.ts';
import { splitKey } from './dimensions/layout.ts';
import { withShapes } from './dimensions/read-layout.ts';
import type { Tree } from './document/tree.ts';
import { choiceOf, entriesOf, rejectUnknownKeys, textOf } from './document/tree.ts';
import type { Place } from './errors.ts';
import { InputError } from './errors.ts';
import { readExpression } from './expression/resolve.ts';
import { isMissing } from './formats/table/series.ts';
import type { Model } from './model.ts';
import { checkName } from './read-model.ts';
import type { Outputs } from './read-outputs.ts';
import type { NumberReader } from './scopes.ts';
import { restrict } from './scopes.ts';

/** One observed series, without its missing values. */
export interface DataSeries extends Observations {
  name: string;
  /** What the model says it should be, as written and as read. It is of the same kind as an output. */
  text: string;
  model: Expr;
  /** The size of a negative binomial, or a standard deviation. */
  spread: Expr;
  /** The length of the windows of `per()` in `model`, or 0 if it has none. */
  window: number;
  /** Why the model cannot be compared with some observation, if that is so. */
  fault?: InputError;
}

export const DATA_KEYS = ['times', 'values', 'file', 'time', 'value', 'label', 'model', 'noise', 'size', 'sd'];
const SPREADS: Record<Noise, string | undefined> = {
  poisson: undefined,
  'negative-binomial': 'size',
  normal: 'sd',
  lognormal: 'sd',
};

/** Any series that came from a file has been written inline. `readNumber` is for what all rows share. */
export function readData(
  tree: Tree | undefined,
  model: Model,
  { scope, layout, trackers }: Outputs,
  time: TimeInterval | undefined,
  readNumber: NumberReader,
  warn: (message: string) => void,
): DataSeries[] {
  const section = entriesOf(tree, 'data');
  const shapes = withShapes(layout, [...section]);
  return elementsOf(section, shapes).map(({ name, key, positions }): DataSeries => {
    const item = section.get(key) as Tree;
    // A table's series for one label keeps the formula of the key that it came from, and so needs that key's indices.
    const general = [...section.keys()].find((other) => splitKey(other).name === splitKey(key).name) as string;
    const indices = new Map(
      readKey(general, shapes, item.place).slots.flatMap(({ index }, slot) =>
        index ? [[index, positions[slot]]] : [],
      ),
    );
    const about = (reason: string, place = item.place): InputError =>
      new InputError(`the data "${name}" ${reason}`, place);
    const fail = (reason: string, place?: Place): never => {
      throw about(reason, place);
    };
    checkName(name, item.place);
    if (item.kind !== 'map') return fail('must be like {file: cases.csv, model: I, noise: poisson}.');
    const { entries } = item;
    rejectUnknownKeys(entries, DATA_KEYS, `the data "${name}"`);
    if (entries.has('file')) fail('names another file, which cannot be read from here.');
    const part = (wanted: string, hint: string): Tree => entries.get(wanted) ?? fail(`needs "${wanted}": ${hint}.`);
    const formula = (written: Tree, what: string): Expr =>
      readExpression(textOf(written, `"${what}" of ${name}`), scope, written.place, indices);

    const noise = choiceOf(part('noise', NOISES.join(', ')), `"noise" of ${name}`, NOISES);
    const stray = ['size', 'sd'].find((other) => other !== SPREADS[noise] && entries.has(other));
    if (stray) fail(`has ${noise} noise, which takes no "${stray}".`);
    const spreadKey = SPREADS[noise];
    const spread = spreadKey ? formula(part(spreadKey, 'a number, or a parameter to estimate'), spreadKey) : ONE;
    restrict(
      spread,
      (used) => model.parameters.has(used),
      `"${spreadKey}" of ${name} may use only parameters`,
      item.place,
    );
    if (spread.value <= 0) fail(`needs "${spreadKey}" to be above zero.`);
    const written = part('model', 'the prediction of the model, such as I or per(sigma*E, 7)');
    const expected = formula(written, 'model');

    const [timeTrees, valueTrees] = ['times', 'values'].map((list) => {
      const found = part(list, 'a list, unless there is a "file"');
      return found.kind === 'list' ? found.items : fail(`needs a list of "${list}".`, found.place);
    });
    if (timeTrees.length !== valueTrees.length) fail(`has ${timeTrees.length} times and ${valueTrees.length} values.`);
    const rows = valueTrees.flatMap((cell, k) => {
      if (cell.kind === 'text' && (isMissing(cell.text.trim()) || cell.text === '~')) return [];
      const where = `${cell.place.file === item.place.file ? 'at position' : 'in row'} ${cell.place.file === item.place.file ? k + 1 : (cell.place.line ?? k + 1)}`;
      const [t, value] = [
        readNumber(timeTrees[k], `time ${k + 1} of "${name}"`),
        readNumber(cell, `value ${k + 1} of "${name}"`),
      ];
      const isCount = spreadKey !== 'sd';
      if (isCount && !(Number.isInteger(value) && value >= 0))
        fail(`has ${value} ${where}, but ${noise} noise needs whole counts of zero or more.`, cell.place);
      if (noise === 'lognormal' && value <= 0)
        fail(`has ${value} ${where}, but lognormal noise needs values above zero.`, cell.place);
      return [{ t, value, where, place: cell.place, shown: textOf(timeTrees[k], name) }];
    });
    if (rows.length === 0) fail('has no values.');
    const early = rows.find(({ t }, k) => k > 0 && t <= rows[k - 1].t);
    if (early)
      fail(`needs increasing times, but ${early.shown} ${early.where} is repeated or out of order.`, early.place);

    const used = variablesOf([expected]);
    const [window = 0] = trackers.flatMap((one) =>
      one.kind === 'per' && used.has(one.name) ? evaluate([one.time], baseValues(model)) : [],
    );
    const { start = -Infinity, end = Infinity } = time ?? {};
    const outside = rows.find(({ t }) => t < start || t > end);
    const tooSoon = rows.find(({ t }) => t < start + window * (1 - 1e-9));
    const offset =
      window > 0 && time
        ? rows.find(({ t }) => Math.abs((t - start) / window - Math.round((t - start) / window)) > 1e-6)
        : undefined;
    const fault = outside
      ? about(
          `has the time ${outside.shown} ${outside.where}, which is outside the span from t = ${start} to ${end}.`,
          outside.place,
        )
      : tooSoon &&
        about(
          `has the time ${tooSoon.shown} ${tooSoon.where}, before the first window of per() has ended. Each time must be the end of its counting period. If these times are the starts, add ${window} to each. Otherwise, make time.start earlier by ${window}.`,
          tooSoon.place,
        );
    if (offset && !fault)
      warn(
        about(
          `has the time ${offset.shown} ${offset.where}, at which no window of per() ends. It is compared with the window before. Change time.start so that a window ends at each data time.`,
          offset.place,
        ).message,
      );
    const [times, values] = [rows.map(({ t }) => t), rows.map(({ value }) => value)];
    return { name, times, values, noise, text: textOf(written, name), model: expected, spread, window, fault };
  });
}
