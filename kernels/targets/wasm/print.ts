import { interleave } from '../../compile/interleave.ts';
import type { Argument, Compute, Instruction, Listing, Rolled, Slot } from '../../compile/listing.ts';
import { flatten, instructionsOf, isSlot } from '../../compile/listing.ts';
import { FLOAT } from '../../math/float.ts';
import type { WasmFunction } from './encoding.ts';
import {
  BLOCK,
  branch,
  branchBy,
  branchIf,
  type Code,
  call,
  END,
  encodeModule,
  get,
  I32,
  IF,
  LANES,
  LOOP,
  laneAsInteger,
  loadLane,
  set,
  V128,
} from './encoding.ts';
import { numberSlots } from './locals.ts';

export const VECTOR_BYTES = 16;

/** The parameters of `run`, all in bytes: the distance between columns, then three addresses. */
const [STRIDE, SETTINGS, INPUTS, OUTPUTS, PARAMETERS] = [0, 1, 2, 3, 4];
/** A rolled listing's second function has its places in the two tables there instead, and then the row. */
const [OPERANDS, NUMBERS] = [SETTINGS, INPUTS];

/** A WebAssembly SIMD module. Its memory is free from `firstFreeByte` on, and each setting fills a whole vector. */
export function printWasm(listing: Listing, depth: number): { bytes: Uint8Array<ArrayBuffer>; firstFreeByte: number } {
  const { precision } = listing;
  const { mantissaBits, bias, leastNormal, epsilon, bytes } = FLOAT[precision];
  const lane = (operation: keyof typeof LANES): Code => LANES[operation][precision];
  const lanes = VECTOR_BYTES / bytes;
  const copies = Array.from({ length: depth }, (_, copy) => copy);
  const { rolled } = listing;
  const { numbers, count } = rolled
    ? { numbers: undefined, count: Math.max(...rolled.patterns.map(({ body }) => body.length)) }
    : numberSlots(listing);
  const integerLocals = 2 + 2 * flatten(instructionsOf(listing)).filter(({ kind }) => kind === 'loop').length;
  const firstVector = PARAMETERS + integerLocals;
  const local = (slot: Slot, copy: number): number =>
    firstVector + (numbers?.get(slot) ?? slot.index) * depth + (slot.isShared ? 0 : copy);
  // Memory holds the table, then any tables of a rolled listing, then its cells or else the constants.
  const lengths = [
    bytes * listing.table.length,
    4 * (rolled?.operands.length ?? 0),
    bytes * (rolled?.numbers.length ?? 0),
  ];
  const [operandsAt, numbersAt, restAt] = lengths.map((_, k) =>
    lengths.slice(0, k + 1).reduce((end, length) => end + 64 * Math.ceil(length / 64), 0),
  );
  const cellBytes = depth * VECTOR_BYTES;
  const realsOf = (values: number[]): Uint8Array =>
    new Uint8Array((precision === 'f64' ? new Float64Array(values) : new Float32Array(values)).buffer);
  let integers = 0;
  const newInteger = (): number => PARAMETERS + integers++;
  const row = newInteger();

  // Constants are loaded once, since V8 rebuilds an immediate vector from two integers wherever it is used.
  const pool = new Map<number, number>();
  const constantLocal = (position: number): number => firstVector + count * depth + position;
  const constant = (value: number): Code => {
    if (rolled) return V128.constant(realsOf(Array(lanes).fill(value)));
    if (!pool.has(value)) pool.set(value, pool.size);
    return get(constantLocal(pool.get(value) as number));
  };
  const cellOf = ({ kind, at }: Required<Slot>['home']): Code =>
    kind === 'cell' ? I32.constant(at) : [get(OPERANDS), I32.load(4 * at)];
  const put = (slot: Slot, copy: number, value: Code): Code =>
    slot.home ? [cellOf(slot.home), value, V128.store(restAt + copy * VECTOR_BYTES)] : [value, set(local(slot, copy))];
  const fill = (slot: Slot, value: Code): Code => (slot.isShared ? [0] : copies).map((copy) => put(slot, copy, value));
  const push = (value: Argument, copy = 0): Code => {
    if (isSlot(value)) {
      const { home } = value;
      if (home?.kind === 'number') return [get(NUMBERS), V128.loadSplat(precision, bytes * home.at)];
      return home ? [cellOf(home), V128.load(restAt + copy * VECTOR_BYTES)] : get(local(value, copy));
    }
    return typeof value === 'number' ? constant(value) : [constant(0), value ? V128.not : []];
  };
  const pushInteger = (value: Argument): Code =>
    isSlot(value) ? [push(value), laneAsInteger(precision, 0)] : I32.constant(Number(value));
  const plus = (local: number): Code => [get(local), I32.add];
  const address = (table: number, column: Code): Code => [column, get(STRIDE), I32.mul, plus(table), plus(row)];
  const joined = (condition: Argument, join: Code): Code => copies.map((k) => [push(condition, k), k > 0 ? join : []]);

  function compute({ op, args }: Compute, copy: number): Code {
    const [a, b = [], c = []] = args.map((arg) => push(arg, copy));
    const [shifter, shift] = [2 ** mantissaBits, I32.constant(mantissaBits)];
    switch (op) {
      case 'copy':
      case 'opaque':
        return a;
      case 'and':
      case 'or':
      case 'not':
        return [a, b, V128[op]];
      case 'select':
        return [b, c, a, V128.bitselect];
      case 'smaller':
      case 'larger':
        // pmin and pmax give their first operand when the comparison fails.
        return [b, a, lane(op)];
      case 'element':
        return Array.from({ length: lanes }).reduce<Code>((vector, _, k) => {
          const address = [a, laneAsInteger(precision, k), I32.constant(bytes), I32.mul];
          return [address, vector, loadLane(precision, k, bytes * Number(args[1]))];
        }, a);
      case 'productSub':
        return [a, b, c, lane('neg'), lane('addProduct')];
      case 'twoToThe':
        return [a, constant(shifter + bias), lane('add'), shift, lane('shiftLeft')];
      case 'exponent':
        return [a, shift, lane('shiftRight'), constant(shifter), V128.or, constant(shifter + bias), lane('sub')];
      case 'mantissa':
        // The largest subnormal number has every mantissa bit set, and no other.
        return [a, constant(leastNormal * (1 - epsilon)), V128.and, constant(1), V128.or];
      default:
        return [a, b, c, lane(op)];
    }
  }

  /** The test is at the bottom, since V8 moves work that does not change back into any other kind of loop. */
  function repeat(counter: number, limit: number, stride: number, body: Code): Code {
    const isBelowLimit = [get(counter), get(limit), I32.below];
    const next = [get(counter), I32.constant(stride), I32.add, set(counter), isBelowLimit, branchIf(0)];
    return [I32.constant(0), set(counter), isBelowLimit, IF, LOOP, body, next, END, END];
  }

  /** `ifs` counts the open `if` blocks since the nearest loop, which an exit must jump out of. */
  function print(instructions: readonly Instruction[], ifs: number): Code {
    return interleave(instructions, depth).map(({ instruction: one, copy }): Code => {
      switch (one.kind) {
        case 'compute':
          return put(one.target, copy, compute(one, copy));
        case 'play':
          return [
            get(STRIDE),
            I32.constant(operandsAt + 4 * one.operands),
            I32.constant(numbersAt + bytes * one.numbers),
            get(OUTPUTS),
            get(row),
            call(1),
          ];
        case 'store':
          return copies.map((k) => [
            address(OUTPUTS, pushInteger(one.column)),
            push(one.value, k),
            V128.store(k * VECTOR_BYTES),
          ]);
        case 'whenAny':
          return [joined(one.condition, V128.or), V128.anyTrue, IF, print(one.body, ifs + 1), END];
        case 'exitWhenAll':
          return [joined(one.condition, V128.and), V128.allTrue, branchIf(ifs + 1)];
        default: {
          const [counter, limit] = [newInteger(), newInteger()];
          const body = [fill(one.counter, [get(counter), lane('fromInteger')]), print(one.body, 0)];
          return [pushInteger(one.count), set(limit), repeat(counter, limit, 1, body)];
        }
      }
    });
  }

  /** One block for each pattern, so that a branch out of so many of them lands on that pattern's loop. */
  function printPlay({ patterns }: Rolled): WasmFunction {
    const turns = row + 1;
    const advance = (place: number, by: number): Code => [get(place), I32.constant(by), I32.add, set(place)];
    const loops = patterns.map(({ body, operands, numbers }, k) => [
      [END, LOOP, print(body, 0), advance(OPERANDS, 4 * operands), advance(NUMBERS, bytes * numbers)],
      [advance(turns, -1), get(turns), branchIf(0), END, branch(patterns.length - k)],
    ]);
    const next = [get(OPERANDS), I32.load(0), get(OPERANDS), I32.load(4), set(turns), advance(OPERANDS, 8)];
    const code = [LOOP, BLOCK, patterns.map(() => BLOCK), next, branchBy(patterns.length), loops, END, END];
    return { parameters: PARAMETERS + 1, integerLocals: integerLocals - 1, vectorLocals: count * depth, code };
  }

  const code = repeat(row, STRIDE, cellBytes, [
    listing.settings.map((slot, i) => fill(slot, [get(SETTINGS), V128.load(i * VECTOR_BYTES)])),
    listing.inputs.map((slot, i) =>
      copies.map((k) => put(slot, k, [address(INPUTS, I32.constant(i)), V128.load(k * VECTOR_BYTES)])),
    ),
    print(instructionsOf(listing), 0),
  ]);
  const loads = [...pool.values()].map((i) => [
    I32.constant(0),
    V128.load(restAt + i * VECTOR_BYTES),
    set(constantLocal(i)),
  ]);
  const run = { parameters: PARAMETERS, integerLocals, vectorLocals: count * depth + pool.size, code: [loads, code] };
  const data = new Uint8Array(restAt + pool.size * VECTOR_BYTES);
  data.set(realsOf(listing.table));
  data.set(realsOf([...pool.keys()].flatMap((value) => Array(lanes).fill(value))), restAt);
  if (rolled) {
    data.set(new Uint8Array(Int32Array.from(rolled.operands).buffer), operandsAt);
    data.set(realsOf(rolled.numbers), numbersAt);
  }
  const functions = rolled ? [run, printPlay(rolled)] : [run];
  return { bytes: encodeModule(functions, data), firstFreeByte: data.length + (rolled?.cells ?? 0) * cellBytes };
}
