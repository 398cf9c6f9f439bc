import { interleave } from '../../compile/interleave.ts';
import type { Argument, Compute, Instruction, Listing, Slot } from '../../compile/listing.ts';
import { flatten, instructionsOf, isSlot } from '../../compile/listing.ts';
import { FLOAT } from '../../math/float.ts';
import {
  branchIf,
  type Code,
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

/** A WebAssembly SIMD module. Its memory is free from `firstFreeByte` on, and each setting fills a whole vector. */
export function printWasm(listing: Listing, depth: number): { bytes: Uint8Array<ArrayBuffer>; firstFreeByte: number } {
  const { precision } = listing;
  const { mantissaBits, bias, leastNormal, epsilon, bytes } = FLOAT[precision];
  const lane = (operation: keyof typeof LANES): Code => LANES[operation][precision];
  const lanes = VECTOR_BYTES / bytes;
  const copies = Array.from({ length: depth }, (_, copy) => copy);
  const { numbers, count } = numberSlots(listing);
  const integerLocals = 1 + 2 * flatten(instructionsOf(listing)).filter(({ kind }) => kind === 'loop').length;
  const firstVector = PARAMETERS + integerLocals;
  const local = (slot: Slot, copy = 0): number =>
    firstVector + (numbers.get(slot) as number) * depth + (slot.isShared ? 0 : copy);
  let integers = 0;
  const newInteger = (): number => PARAMETERS + integers++;
  const row = newInteger();

  // Constants are loaded once, since V8 rebuilds an immediate vector from two integers wherever it is used.
  const pool = new Map<number, number>();
  const constantLocal = (position: number): number => firstVector + count * depth + position;
  const constant = (value: number): Code => {
    if (!pool.has(value)) pool.set(value, pool.size);
    return get(constantLocal(pool.get(value) as number));
  };
  const push = (value: Argument, copy = 0): Code => {
    if (isSlot(value)) return get(local(value, copy));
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
      case 'element':
        return Array.from({ length: lanes }).reduce<Code>((vector, _, k) => {
          const address = [a, laneAsInteger(precision, k), I32.constant(bytes), I32.mul];
          return [address, vector, loadLane(precision, k, bytes * Number(args[1]))];
        }, a);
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
          return [compute(one, copy), set(local(one.target, copy))];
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
          const body = [get(counter), lane('fromInteger'), set(local(one.counter)), print(one.body, 0)];
          return [pushInteger(one.count), set(limit), repeat(counter, limit, 1, body)];
        }
      }
    });
  }

  const code = repeat(row, STRIDE, depth * VECTOR_BYTES, [
    listing.settings.map((slot, i) => [get(SETTINGS), V128.load(i * VECTOR_BYTES), set(local(slot))]),
    listing.inputs.map((slot, i) =>
      copies.map((k) => [address(INPUTS, I32.constant(i)), V128.load(k * VECTOR_BYTES), set(local(slot, k))]),
    ),
    print(instructionsOf(listing), 0),
  ]);
  // Memory holds the table, then the constants.
  const tableVectors = Math.ceil(listing.table.length / lanes);
  const filled = Array.from({ length: tableVectors * lanes }, (_, i) => listing.table[i] ?? 0).concat(
    [...pool.keys()].flatMap((value) => Array(lanes).fill(value)),
  );
  const data = new Uint8Array((precision === 'f64' ? new Float64Array(filled) : new Float32Array(filled)).buffer);
  const loads = [...pool.values()].map((i) => [
    I32.constant(0),
    V128.load((tableVectors + i) * VECTOR_BYTES),
    set(constantLocal(i)),
  ]);
  const vectorLocals = count * depth + pool.size;
  const encoded = encodeModule({ parameters: PARAMETERS, integerLocals, vectorLocals, code: [loads, code], data });
  return { bytes: encoded, firstFreeByte: data.length };
}
