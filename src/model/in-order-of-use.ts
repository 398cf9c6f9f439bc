import { type Expr, variable } from '../../kernels/expression/graph.ts';
import { substitute, variablesOf } from '../../kernels/expression/traverse.ts';
import type { Tree } from './document/tree.ts';
import { InputError } from './errors.ts';

/** Reorders a section so that each entry follows those it uses. `sources` gives the place to blame for a circle. */
export function inOrderOfUse(section: ReadonlyMap<string, Expr>, sources: Map<string, Tree>): Map<string, Expr> {
  const ordered = new Map<string, Expr>();
  const uses = (name: string): string[] =>
    [...variablesOf([section.get(name) as Expr])].filter((used) => section.has(used)).reverse();
  for (const first of section.keys()) {
    const begun = new Set([first]);
    const path = [{ name: first, waitingFor: uses(first) }];
    while (path.length > 0) {
      const { name, waitingFor } = path[path.length - 1];
      const next = waitingFor.pop();
      if (next === undefined) {
        ordered.set(name, section.get(name) as Expr);
        path.pop();
      } else if (!ordered.has(next)) {
        if (begun.has(next)) {
          const names = path.slice(path.findIndex((step) => step.name === next)).map((step) => step.name);
          const circle = [...(names.length > 10 ? [...names.slice(0, 9), '...'] : names), next].join(' -> ');
          throw new InputError(`circular definition: ${circle}.`, sources.get(next)?.place);
        }
        begun.add(next);
        path.push({ name: next, waitingFor: uses(next) });
      }
    }
  }
  return ordered;
}

/** Writes each entry out in full, so that none uses another. The order of the section is kept. */
export function writtenOut(section: ReadonlyMap<string, Expr>, sources: Map<string, Tree>): Map<string, Expr> {
  const full = new Map([...section.keys()].map((name) => [name, variable(name)]));
  for (const [name, expr] of inOrderOfUse(section, sources)) full.set(name, substitute([expr], full)[0]);
  return full;
}
