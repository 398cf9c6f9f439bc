import type { Expr } from '../../kernels/expression/graph.ts';
import { add, div, floor, le, mul, select, sub, TIME } from '../../kernels/expression/graph.ts';
import { substitute } from '../../kernels/expression/traverse.ts';
import { interpolate } from '../../kernels/math/interpolate.ts';
import type { SectionEntry } from './dimensions/expand-section.ts';
import { elementsOf, expandParts } from './dimensions/expand-section.ts';
import type { Layout } from './dimensions/layout.ts';
import type { Tree } from './document/tree.ts';
import { choiceOf, rejectUnknownKeys, textOf } from './document/tree.ts';
import { InputError } from './errors.ts';

/** Reads one formula in the parameters. `what` names it in an error. */
export type ParameterReader = (entry: SectionEntry, what: string) => Expr;

export const INPUT_KEYS = ['times', 'values', 'between', 'file', 'time', 'value', 'label'];

/** Each input as a formula in `t` and the parameters. Any that came from a file has been written inline. */
export function readInputs(
  section: Map<string, Tree>,
  layout: Layout,
  read: ParameterReader,
  period?: Expr,
): Map<string, Expr> {
  const byLabel = expandParts(section, layout, (tree) => {
    const values = tree.kind === 'map' ? tree.entries.get('values') : undefined;
    return values?.kind === 'map' ? values : undefined;
  });
  return new Map(
    elementsOf(section, layout).map(({ name, key }) => {
      const tree = section.get(key) as Tree;
      const fail = (reason: string, place = tree.place): never => {
        throw new InputError(`the input "${name}" ${reason}`, place);
      };
      if (tree.kind !== 'map') return fail('must be like {times: [0, 30], values: [0.4, 0.1]} or {file: x.csv}.');
      const { entries } = tree;
      rejectUnknownKeys(entries, INPUT_KEYS, `the input "${name}"`);
      if (entries.has('file')) fail('names another file, which cannot be read from here.');
      const { indices, ...own } = byLabel.get(name) as SectionEntry;
      const [timeTrees, valueTrees] = ['times', 'values'].map((list) => {
        const found = list === 'values' && own.kind === 'list' ? own : entries.get(list);
        return found?.kind === 'list' && found.items.length > 0 ? found.items : fail(`needs a list of "${list}".`);
      });
      if (timeTrees.length !== valueTrees.length)
        fail(`has ${timeTrees.length} times and ${valueTrees.length} values.`);
      const [times, values] = [timeTrees, valueTrees].map((items, i) =>
        items.map((item, k) => {
          const what = `${['time', 'value'][i]} ${k + 1} of "${name}"`;
          const expr = read({ ...item, indices }, what);
          if (expr.op === 'constant' && !Number.isFinite(expr.value))
            throw new InputError(`${what} is not a finite number.`, item.place);
          return expr;
        }),
      );
      const known = [...times.keys()].filter((k) => times[k].op === 'constant');
      const early = known.find((k, place) => place > 0 && times[k].value <= times[known[place - 1]].value);
      if (early !== undefined) {
        const reason = `needs increasing times, but time ${early + 1} (${textOf(timeTrees[early], name)}) is repeated or out of order.`;
        fail(reason, timeTrees[early].place);
      }
      const between = entries.get('between');
      const isStep = between !== undefined && choiceOf(between, `"between" of ${name}`, ['linear', 'step']) === 'step';
      return [name, period ? repeating(times, values, isStep, period) : interpolate(times, values, isStep)];
    }),
  );
}

/** An input that is no longer than the period starts again after it. A longer one must repeat by itself. */
function repeating(times: Expr[], values: Expr[], isStep: boolean, period: Expr): Expr {
  const [first, last] = [times[0], times[times.length - 1]];
  const end = add(first, period);
  const phase = new Map([['t', sub(TIME, mul(period, floor(div(sub(TIME, first), period))))]]);
  const closed =
    end === last ? interpolate(times, values, isStep) : interpolate([...times, end], [...values, values[0]], isStep);
  return select(le(last, end), substitute([closed], phase)[0], interpolate(times, values, isStep));
}
