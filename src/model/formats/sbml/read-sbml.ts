import { ONE, ZERO } from '../../../../kernels/expression/graph.ts';
import { variablesOf } from '../../../../kernels/expression/traverse.ts';
import { fromPlain, type MapTree, type Tree } from '../../document/tree.ts';
import { describePlace } from '../../errors.ts';
import { modelIn, type Remark } from './components.ts';
import { describeModel } from './describe.ts';
import { eventDocuments, readSbmlEvents } from './events.ts';
import { readNetwork } from './quantities.ts';
import { sectionsOf } from './sections.ts';
import { readXml } from './xml.ts';

const MOST_WARNINGS = 10;

/**
 * An SBML file as a sweep file, each entry with the line that it came from, and the name that each id has there.
 * With `isReadable`, ids such as `species_1` give way to the model's own names.
 */
export function readSbml(
  bytes: Uint8Array,
  file: string,
  warn: (message: string) => void,
  isReadable = false,
): { tree: MapTree; names: ReadonlyMap<string, string> } {
  let remarks = 0;
  const remark: Remark = ({ place }, message) => {
    if (++remarks <= MOST_WARNINGS) warn(`${describePlace(place)}: ${message}`);
  };
  const model = modelIn(readXml(bytes, file, warn), remark);
  const network = readNetwork(model, isReadable, remark);
  const events = readSbmlEvents(model, network);
  network.finish();
  const eventTrees = eventDocuments(events, network, remark).map((event, i): [string, Tree] => [
    events[i].name,
    fromPlain(event, events[i].source.place),
  ]);
  const used = variablesOf(events.flatMap(({ when, priority = ZERO, set }) => [when, priority, ...set.values()]));
  const sections = sectionsOf(network, used, remark);
  if (sections.states.size === 0) {
    // Rules and events still act over time, and a run needs a state to carry it.
    const clock = network.naming.fresh('elapsed');
    sections.states.set(clock, { value: ZERO, source: model });
    sections.equations.set(clock, { value: ONE, source: model });
  }
  if (remarks > MOST_WARNINGS) warn(`${file}: ${remarks - MOST_WARNINGS} more warnings are left out.`);

  const { about, ...heading } = describeModel(model, [...network.quantities.values()]);
  const tree = fromPlain(heading, { file }) as MapTree;
  const put = (key: string, entries: Iterable<[string, Tree]>): void => {
    const section: MapTree = { kind: 'map', entries: new Map(entries), place: { file } };
    if (section.entries.size > 0) tree.entries.set(key, section);
  };
  for (const [key, section] of Object.entries(sections)) {
    put(
      key,
      [...section].map(([name, { value, source }]) => [
        name,
        fromPlain(network.formulas.write(value, source), source.place),
      ]),
    );
  }
  put('events', eventTrees);
  put(
    'about',
    Object.entries(about).map(([name, entry]) => [name, fromPlain(entry, { file })]),
  );
  return { tree, names: network.naming.byId };
}
