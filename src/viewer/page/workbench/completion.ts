import type { Completion, CompletionSource } from '@codemirror/autocomplete';
import schema from '../../../../docs/sweep.schema.json' with { type: 'json' };
import { REDUCTIONS } from '../../../../kernels/measures/observe.ts';
import { FUNCTIONS } from '../../../model/expression/functions.ts';
import { TRAJECTORY_FUNCTIONS } from '../../../model/read-outputs.ts';
import type { Study } from '../../../model/study.ts';
import { isYamlFile, NAME } from './language.ts';

/** As much of JSON Schema as names the keys. */
interface SchemaPart {
  description?: string;
  properties?: Record<string, SchemaPart>;
  additionalProperties?: SchemaPart | boolean;
  anyOf?: SchemaPart[];
}

const SECTIONS = (schema as unknown as Required<SchemaPart>).properties;
const NOUNS = new Map(
  Object.entries({
    parameters: 'parameter',
    states: 'state',
    define: 'definition',
    inputs: 'input',
    outputs: 'output',
    events: 'event',
  }),
);
const MEASURE_FUNCTIONS = [...REDUCTIONS, 'reproduction_number', 'regime', 'log_likelihood'];
const KEYS = new RegExp(String.raw`(?:^|[{,])\s*(${NAME.source})(?:\[[^\]]*\])?\s*[:=]`, 'gu');
const HEADING = /^(\w+):/;

/** The keys of a section, or of its entries. */
function keysIn({ properties = {}, additionalProperties, anyOf = [] }: SchemaPart): Completion[] {
  return [
    ...Object.entries(properties).map(([label, { description }]) => ({
      label,
      apply: `${label}: `,
      info: description,
      boost: 1,
    })),
    ...[...anyOf, ...(typeof additionalProperties === 'object' ? [additionalProperties] : [])].flatMap(keysIn),
  ];
}

/** Found in the text, because a model that is being typed can seldom be read whole. */
function declaredIn(lines: Iterable<string>): [name: string, noun: string][] {
  const names: [string, string][] = [];
  let section = '';
  for (const line of lines) {
    section = HEADING.exec(line)?.[1] ?? section;
    const noun = NOUNS.get(section);
    const own = keysIn(SECTIONS[noun ? section : 'name']).map(({ label }) => label);
    for (const [, name] of noun ? line.replace(HEADING, '').replace(/\s#.*/, '').matchAll(KEYS) : [])
      if (!own.includes(name)) names.push([name, noun as string]);
  }
  return names;
}

function namesIn({ model }: Study): [name: string, noun: string][] {
  const kinds = { parameter: model.parameters, state: model.initial, definition: model.definitions };
  return Object.entries(kinds).flatMap(([noun, names]) =>
    [...names.keys()].map((name): [string, string] => [name, noun]),
  );
}

/** Completes keys, functions and the model's names. `lastRead` adds those of other files, and their labels. */
export function completionIn(path: string, lastRead: () => Study | undefined): CompletionSource {
  return (context) => {
    const { doc } = context.state;
    const line = doc.lineAt(context.pos);
    const before = line.text.slice(0, context.pos - line.from);
    const [word] = /[\p{L}\p{M}\p{N}_]*$/u.exec(before.slice(-200)) as string[];
    if ((!word && !context.explicit) || /^\d/.test(word) || /(^|\s)#|^(name|description|source):/.test(before))
      return null;
    const from = context.pos - word.length;
    const isYaml = isYamlFile(path);
    if (isYaml && from === line.from) {
      const options = keysIn({ properties: SECTIONS }).filter(({ label }) => label !== '$schema');
      return { from, options: options.map((option) => ({ ...option, apply: `${option.label}:` })) };
    }
    const above = [...doc.iterLines(1, line.number + 1)];
    const section = (isYaml && above.findLast((text) => HEADING.test(text))?.split(':')[0]) || '';
    const isKey = isYaml && /(^|[{,])\s*$/.test(before.slice(0, before.length - word.length));
    const study = lastRead();
    const declared = new Map([...(study ? namesIn(study) : []), ...(isYaml ? declaredIn(doc.iterLines()) : [])]);
    const names = [...declared].map(([label, noun]) => ({
      label,
      detail: study?.about.get(label)?.label ?? noun,
      boost: 2,
    }));
    const ownKeys = isKey && Object.hasOwn(SECTIONS, section) ? keysIn(SECTIONS[section]) : [];
    const startsLine = isYaml && before.trimStart() === word;
    // A key there declares a new name.
    if (startsLine && (NOUNS.has(section) || section === 'time')) return { from, options: ownKeys };
    const functions = [
      ...FUNCTIONS.keys(),
      'sum',
      ...(['outputs', 'measures', 'data'].includes(section) ? TRAJECTORY_FUNCTIONS : []),
      ...(section === 'measures' ? MEASURE_FUNCTIONS : []),
    ];
    const calls = [...new Set(functions)].map((label) => ({ label, apply: `${label}(`, detail: 'function' }));
    return { from, options: [...names, ...ownKeys, ...(startsLine ? [] : calls)] };
  };
}
