import { type Expr, isCondition } from '../expression/graph.ts';
import { inDependencyOrder } from '../expression/traverse.ts';
import { expandMath } from '../math/expand.ts';
import type { Loop, Program, Statement } from '../program.ts';
import { dropUnused } from './drop-unused.ts';
import type { Argument, Instruction, Listing, LoopInstruction, Primitive, Slot, Stage } from './listing.ts';
import { flatten, instructionsOf, isSlot } from './listing.ts';
import { schedule } from './schedule.ts';

/** A loop being lowered. */
interface Frame {
  changes: Set<string>;
  /** The instructions just before the loop, where values that it does not change are computed. */
  before: Instruction[];
  hoisted: Map<Expr, Argument>;
}

/** Expands functions, drops unused work, hoists what loops do not change, and numbers what is left. */
export function lower(program: Program): Listing {
  const slots: Slot[] = [];
  const newSlot = (isCondition = false): Slot => {
    slots.push({ index: slots.length, isCondition, isShared: true });
    return slots[slots.length - 1];
  };
  const named = new Map<string, Slot>();
  const slotOf = (name: string): Slot => named.get(name) ?? (named.set(name, newSlot()).get(name) as Slot);
  const [inputs, settings] = [program.inputs.map(slotOf), program.settings.map(slotOf)];
  const body = dropUnused(program.body);
  const registers = [...changedBy(body)].map(slotOf);
  const frames: Frame[] = [];
  const [table, starts] = [[] as number[], new Map<readonly number[], number>()];

  function startOf(values: readonly number[]): number {
    if (!starts.has(values)) {
      starts.set(values, table.length);
      for (const value of values) table.push(value);
    }
    return starts.get(values) as number;
  }

  function compute(exprs: readonly Expr[], into: Instruction[]): Argument[] {
    const roots = expandMath(exprs, program.precision);
    const nodes = inDependencyOrder(roots);
    // How many of the enclosing loops change a node. It is computed just inside the last of them.
    const depths = new Map<Expr, number>();
    for (const node of nodes) {
      const own = node.op === 'variable' ? frames.findLastIndex((frame) => frame.changes.has(node.name)) + 1 : 0;
      depths.set(node, Math.max(own, ...node.args.map((arg) => depths.get(arg) as number)));
    }
    const local = new Map<Expr, Argument>();
    const frameOf = (node: Expr): Frame | undefined => frames[depths.get(node) as number];
    const lookUp = (node: Expr): Argument => {
      if (node.op === 'constant') return node.value;
      if (node.op === 'truth') return node.value === 1;
      if (node.op !== 'variable') return (frameOf(node)?.hoisted ?? local).get(node) as Argument;
      if (!named.has(node.name)) throw new Error(`The kernel reads ${node.name}, which has no value`);
      return slotOf(node.name);
    };
    const operations = nodes.filter((node) => node.args.length > 0);
    const hoisted = operations.filter((node) => frameOf(node)?.hoisted.has(node) === false);
    const inPlace = operations.filter((node) => !frameOf(node));
    for (const node of [...hoisted, ...schedule(inPlace, roots)]) {
      const [frame, target] = [frameOf(node), newSlot(isCondition(node))];
      const args = [...node.args.map(lookUp), ...(node.table ? [startOf(node.table)] : [])];
      (frame?.before ?? into).push({ kind: 'compute', target, op: node.op as Primitive, args });
      (frame?.hoisted ?? local).set(node, target);
    }
    return roots.map(lookUp);
  }

  function lowerLoop(loop: Loop, before: Instruction[]): LoopInstruction {
    const [count] = compute([loop.count], before);
    frames.push({ changes: changedBy([loop]), before, hoisted: new Map() });
    const inner = lowerAll(loop.body, []);
    frames.pop();
    const counter = slotOf(loop.counter.name);
    return { kind: 'loop', counter, count, body: inner, countFormula: loop.count, usualCount: loop.usualCount };
  }

  function lowerAssignment(targets: Slot[], values: Argument[], into: Instruction[]): void {
    const copy = (target: Slot, source: Argument): Slot => {
      into.push({ kind: 'compute', target, op: 'copy', args: [source] });
      return target;
    };
    const safe = values.map((value) => (isSlot(value) && targets.includes(value) ? copy(newSlot(), value) : value));
    for (const [i, target] of targets.entries()) copy(target, safe[i]);
  }

  function lowerAll(statements: readonly Statement[], into: Instruction[]): Instruction[] {
    for (const statement of statements) {
      if (statement.kind === 'assign') {
        const targets = statement.targets.map(({ name }) => slotOf(name));
        lowerAssignment(targets, compute(statement.values, into), into);
      } else if (statement.kind === 'store') {
        const [column, value] = compute([statement.column, statement.value], into);
        into.push({ kind: 'store', column, value });
      } else if (statement.kind === 'loop') {
        into.push(lowerLoop(statement, into));
      } else {
        const [condition] = compute([statement.condition], into);
        if (statement.kind === 'exitWhenAll') into.push({ kind: 'exitWhenAll', condition });
        else into.push({ kind: 'whenAny', condition, body: lowerAll(statement.body, []) });
      }
    }
    return into;
  }

  const stages: Stage[] = [{ start: [], hoisted: [] }];
  for (const statement of body) {
    const stage = stages[stages.length - 1];
    // A loop of fixed length is short, and not worth a stage.
    if (statement.kind === 'loop' && statement.count.op !== 'constant') {
      stage.loop = lowerLoop(statement, stage.hoisted);
      stages.push({ start: [], hoisted: [] });
    } else lowerAll([statement], stage.start);
  }
  const { precision, settings: settingNames } = program;
  const listing = { precision, slots, inputs, settings, settingNames, registers, table, stages };
  markVarying(listing);
  return listing;
}

function changedBy(statements: readonly Statement[]): Set<string> {
  return new Set(
    statements.flatMap((statement) => {
      if (statement.kind === 'assign') return statement.targets.map(({ name }) => name);
      if (statement.kind === 'loop') return [statement.counter.name, ...changedBy(statement.body)];
      return statement.kind === 'whenAny' ? [...changedBy(statement.body)] : [];
    }),
  );
}

/** A slot is shared unless an input reaches it. */
function markVarying(listing: Listing): void {
  for (const input of listing.inputs) input.isShared = false;
  const instructions = flatten(instructionsOf(listing));
  for (let changed = true; changed; ) {
    changed = false;
    for (const one of instructions) {
      if (one.kind !== 'compute' || !one.target.isShared) continue;
      if (one.args.some((arg) => isSlot(arg) && !arg.isShared)) [one.target.isShared, changed] = [false, true];
    }
  }
}
