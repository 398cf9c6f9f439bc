import type { Expr } from '../../kernels/expression/graph.ts';
import { asCondition, ONE, ZERO } from '../../kernels/expression/graph.ts';
import type { OdeEvent } from '../../kernels/integrators/events.ts';
import type { SectionEntry } from './dimensions/expand-section.ts';
import { elementsOf, expandParts, expandSection } from './dimensions/expand-section.ts';
import type { Layout } from './dimensions/layout.ts';
import { splitKey } from './dimensions/layout.ts';
import type { Tree } from './document/tree.ts';
import { choiceOf, entriesOf, rejectUnknownKeys } from './document/tree.ts';
import { InputError } from './errors.ts';
import { quote } from './expression/tokenize.ts';
import type { ParameterReader } from './read-inputs.ts';
import { checkName } from './read-model.ts';
import { spelledAs } from './spelling.ts';
import { suggest } from './suggest.ts';

export interface EventReaders {
  layout: Layout;
  /** What an event may set: the states and the parameters. */
  settable: readonly string[];
  read(entry: SectionEntry, what: string): Expr;
  readInParameters: ParameterReader;
}

const OF_CONDITIONS = ['at_start', 'priority', 'persistent', 'values_from'];

export function readEvents(section: Map<string, Tree>, readers: EventReaders): OdeEvent[] {
  const expanded = expandParts(section, readers.layout);
  return elementsOf(section, readers.layout).map(({ name, key }): OdeEvent => {
    const tree = section.get(key) as Tree;
    const { indices } = expanded.get(name) as SectionEntry;
    const fail = (reason: string): never => {
      throw new InputError(`the event "${name}" ${reason}`, tree.place);
    };
    checkName(name, tree.place);
    if (tree.kind !== 'map')
      return fail('must be like {at: 30, set: {beta: 0.1}} or {when: I > 0.02, set: {beta: 0.1}}.');
    rejectUnknownKeys(tree.entries, ['at', 'every', 'until', 'when', 'set', ...OF_CONDITIONS], `the event "${name}"`);
    const [at, every, until, when] = ['at', 'every', 'until', 'when'].map((part) => tree.entries.get(part));
    if (!at === !when)
      fail(at ? 'has both "at" and "when". Keep one.' : 'needs "at" with a time, or "when" with a condition.');
    if (when && (every || until))
      fail('has "when", so it takes no "every" or "until". Add "and t < ..." to the condition.');
    const stray = OF_CONDITIONS.find((part) => tree.entries.has(part));
    if (at && stray) fail(`has "at", so it takes no "${stray}". Write "when: t >= ..." in its place.`);
    const isChosen = (part: string, yes: string, no: string): boolean | undefined => {
      const item = tree.entries.get(part);
      return item && choiceOf(item, `"${part}" of ${name}`, [yes, no]) === yes;
    };
    const priority = tree.entries.get('priority');
    const timeOf = (item: Tree, part: string): Expr => {
      const time = readers.readInParameters({ ...item, indices }, `"${part}" of ${name}`);
      if (time.op === 'constant' && Number.isNaN(time.value)) fail(`has a time that is not a number.`);
      return time;
    };
    const repeats = { every: every && timeOf(every, 'every'), until: until && timeOf(until, 'until') };
    if ((repeats.every?.value ?? 1) <= 0) fail('needs "every" to be above zero.');
    const set = readAssignments(tree.entries.get('set'), name, indices, readers);
    if (set.size === 0) fail('needs "set", with what it changes, as in "set: {S: S/2}".');
    return {
      name,
      times: (at?.kind === 'list' ? at.items : at ? [at] : []).map((item) => ({ at: timeOf(item, 'at'), ...repeats })),
      when: when && conditionOf(readers.read({ ...when, indices }, `"when" of ${name}`)),
      set,
      atStart: isChosen('at_start', 'true', 'false'),
      priority: priority && readers.read({ ...priority, indices }, `"priority" of ${name}`),
      isPersistent: isChosen('persistent', 'true', 'false'),
      usesTriggerValues: isChosen('values_from', 'trigger', 'firing'),
    };
  });
}

/** A formula is read as a number, which for a comparison is a choice between 1 and 0. */
const conditionOf = (value: Expr): Expr =>
  value.op === 'select' && value.args[1] === ONE && value.args[2] === ZERO ? value.args[0] : asCondition(value);

function readAssignments(
  tree: Tree | undefined,
  event: string,
  bound: SectionEntry['indices'],
  { layout, settable, read }: EventReaders,
): Map<string, Expr> {
  // An index of the event's own key picks one element. Any other runs over its dimension.
  const entries = [...entriesOf(tree, `"set" of ${event}`)].map(([key, value]): [string, Tree] => {
    const { name, subscripts } = splitKey(key);
    const labels = subscripts.map((subscript) => {
      const position = bound?.get(subscript);
      return position ? position.dimension.labels[position.at] : subscript;
    });
    return [labels.length > 0 ? `${name}[${labels.join(', ')}]` : key, value];
  });
  return new Map(
    [...expandSection(new Map(entries), layout)].map(([typed, entry]) => {
      const name = spelledAs(typed, settable);
      if (name === undefined) {
        const reason = `the event "${event}" sets ${quote(typed)}, which is not a state or a parameter.`;
        throw new InputError(reason + suggest(typed, settable), entry.place);
      }
      const indices = new Map([...(bound ?? []), ...(entry.indices ?? [])]);
      return [name, read({ ...entry, indices }, `"${name}" in the event ${event}`)];
    }),
  );
}
