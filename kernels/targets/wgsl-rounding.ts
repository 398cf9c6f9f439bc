import { type Instruction, instructionsOf, isSlot, type Listing, readsOf, type Slot } from '../compile/listing.ts';

/**
 * WGSL lets a quotient be 2.5 units in the last place out, and a root more, so that 21/7 may exceed 3. These take the
 * device's answer as a guess, lower it by 16 units, and put it right from its remainder. The remainder is small, so it
 * is exact in integers that wrap. Zeros, infinities and results out of the normal range are left to the device.
 */
export const ROUNDED_FUNCTIONS = `
fn exponentOf(x: f32) -> i32 { return i32((bitcast<u32>(x) >> 23u) & 255u); }
fn digitsOf(x: f32) -> u32 { return (bitcast<u32>(x) & 0x7fffffu) | 0x800000u; }
fn isNormal(biased: i32) -> bool { return u32(biased - 1) < 254u; }
fn rounded_div(a: f32, b: f32) -> f32 {
  let isSmaller = digitsOf(a) < digitsOf(b);
  let top = digitsOf(a) << u32(isSmaller);
  let bottom = digitsOf(b);
  let low = u32(f32(top) / f32(bottom) * 8388608f) - 16u;
  let digits = low + (2u * ((top << 23u) - low * bottom) + bottom) / (2u * bottom);
  let biased = exponentOf(a) - exponentOf(b) + 127 - i32(isSmaller);
  let bits = ((bitcast<u32>(a) ^ bitcast<u32>(b)) & 0x80000000u) | ((u32(biased - 1) << 23u) + digits);
  return select(a / b, bitcast<f32>(bits), isNormal(exponentOf(a)) & isNormal(exponentOf(b)) & isNormal(biased));
}
fn rounded_sqrt(a: f32) -> f32 {
  let square = digitsOf(a) << u32(~exponentOf(a) & 1);
  let low = u32(sqrt(f32(square) * 8388608f)) - 16u;
  let near = low + ((square << 23u) - low * low + low) / (2u * low);
  let digits = near - u32(bitcast<i32>((square << 23u) - near * near + near) <= 0);
  let bits = (u32((exponentOf(a) + 125) / 2) << 23u) + digits;
  return select(sqrt(a), bitcast<f32>(bits), isNormal(exponentOf(a)) & (a > 0f));
}`;

/** How many operations back a last bit is taken to matter. Rounding every quotient makes large shaders slow to compile. */
const REACH = { floor: 16, other: 6 };

/**
 * The slots that get those functions: what closely feeds a floor, a comparison, or a value that is kept outside the
 * steps, such as an initial value or a breakpoint. Smooth rates keep the fast forms.
 */
export function slotsToRound(listing: Listing): Set<Slot> {
  const registers = new Set(listing.registers);
  const reach = new Map<Slot, number>();
  function visit(instructions: readonly Instruction[], isInStep: boolean): void {
    for (const one of [...instructions].reverse()) {
      if ('body' in one) visit(one.body, one.kind === 'loop');
      const isKept = one.kind === 'store' || (one.kind === 'compute' && registers.has(one.target));
      let left = isKept && !isInStep ? REACH.other : 0;
      if (one.kind === 'compute' && !isKept) {
        const own = one.op === 'floor' ? REACH.floor : one.target.isCondition ? REACH.other : 0;
        left = Math.max(own, (reach.get(one.target) ?? 0) - 1);
      }
      if (left > 0) for (const arg of readsOf(one).filter(isSlot)) reach.set(arg, Math.max(left, reach.get(arg) ?? 0));
    }
  }
  visit(instructionsOf(listing), false);
  return new Set(reach.keys());
}
