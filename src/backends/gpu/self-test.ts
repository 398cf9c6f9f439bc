import type { Listing } from '../../../kernels/compile/listing.ts';
import { lower } from '../../../kernels/compile/lower.ts';
import * as graph from '../../../kernels/expression/graph.ts';
import { accumulate } from '../../../kernels/integrators/rounding.ts';
import { isFiniteValue } from '../../../kernels/math/float.ts';
import { assign, loop, store } from '../../../kernels/program.ts';
import { columnsOf, type Kernel } from '../kernel.ts';

const { add, apply, asNumber, div, exp, floor, mul, ne, neg, sqrt, sub, variable } = graph;

/** Mesa's lavapipe silently leaves its loops after 65,535 turns. */
const TURNS = 70_000;
/** Too small to change a sum of 1 or more, unless the sum is compensated. */
const CRUMB = 2 ** -26;
const ROWS = 64;
const [n, sum, carry, turns, turn] = ['n', 'sum', 'carry', 'turns', 'turn'].map(variable);
const undefinedValue = sqrt(neg(n));

type Check = [what: string, value: graph.Expr, expected: (n: number) => number, tolerance: number];

const CHECKS: Check[] = [
  ['a long loop', turns, () => TURNS, 0],
  ['a compensated sum', sum, (n) => n + TURNS * CRUMB, 1e-5],
  ['range reduction', apply('sin', add(n, 8500)), (n) => Math.sin(n + 8500), 2e-6],
  ['range reduction', mul(exp(n), exp(sub(1, n))), () => Math.E, 2e-6],
  ['the floor of a quotient', floor(div(mul(n, -7), 7)), (n) => -n, 0],
  ['the floor of a quotient', floor(div(mul(n, 41), n)), () => 41, 0],
  ['the floor of a root', floor(sqrt(apply('opaque', mul(n, n)))), (n) => n, 0],
  ['a null', add(graph.select(graph.gt(n, 0), Number.NaN, n), 1), () => Number.NaN, 0],
  ['a null', asNumber(ne(undefinedValue, undefinedValue)), () => 1, 0],
  ['a null', graph.min(undefinedValue, n), () => Number.NaN, 0],
  ['an overflow', asNumber(isFiniteValue(exp(add(n, 100)))), () => 0, 0],
];

/** What kernels rely on, and a driver may get wrong without any error. */
export function selfTestListing(): Listing {
  const next = accumulate(sum, graph.constant(CRUMB), carry, 'f32');
  const body = [
    assign([sum, n], [carry, 0], [turns, 0]),
    loop(turn, TURNS, [assign([sum, next.sum], [carry, next.carry], [turns, apply('opaque', add(turns, 1))])]),
    ...CHECKS.map(([, value], column) => store(column, value)),
  ];
  return lower({ precision: 'f32', inputs: ['n'], settings: [], body });
}

/** What the device gets wrong, as a reason not to use it. Null if it passes. */
export async function selfTest(load: (listing: Listing) => Promise<Kernel>): Promise<string | null> {
  const kernel = await load(selfTestListing());
  const inputs = Float64Array.from({ length: ROWS }, (_, row) => row + 1);
  const chunk = { rows: ROWS, inputs: [inputs], settings: new Map(), outputs: CHECKS.length };
  const columns = columnsOf(await kernel.run(chunk).finally(kernel.close), ROWS);
  for (const [column, [what, , expected, tolerance]] of CHECKS.entries()) {
    for (const [row, found] of columns[column].entries()) {
      const right = expected(inputs[row]);
      if (!Object.is(found, right) && !(Math.abs(found - right) <= tolerance))
        return `${kernel.device} failed its self-test: ${what} gave ${found}, not ${right}`;
    }
  }
  return null;
}
