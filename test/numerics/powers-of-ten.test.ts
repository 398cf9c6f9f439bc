import { expect, test } from 'vitest';
import { logBaseTen, tenToThe } from '../../src/numerics/powers-of-ten.ts';
import { expectClose } from '../support/close.ts';

test('whole powers are exact', () => {
  for (let power = -307; power <= 308; power++) {
    expect([tenToThe(power), logBaseTen(Number(`1e${power}`))]).toEqual([Number(`1e${power}`), power]);
  }
});

test("the rest agree with JavaScript's own to rounding", () => {
  for (let x = -307.3; x < 308.2; x += 0.0371) {
    expectClose(tenToThe(x), 10 ** x, 4 * Number.EPSILON);
    expectClose(logBaseTen(10 ** x), x, 2 * Number.EPSILON, 2 * Number.EPSILON);
  }
});
