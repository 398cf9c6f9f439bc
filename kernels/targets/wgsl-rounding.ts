import { flatten, type Instruction, instructionsOf, isSlot, type Listing, type Slot } from '../compile/listing.ts';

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

/**
 * The slots whose last bit matters, and which therefore get those functions: all that feeds a floor or a comparison,
 * and all that is computed outside the steps, such as initial values and breakpoints. Smooth rates keep the fast forms.
 */
export function slotsToRound(listing: Listing): Set<Slot> {
  const registers = new Set(listing.registers);
  const rounded = new Set<Slot>();
  const instructions = instructionsOf(listing);
  const rare = (list: readonly Instruction[], isInLoop: boolean): Instruction[] =>
    list.flatMap((one) => ('body' in one ? rare(one.body, one.kind === 'loop') : isInLoop ? [] : [one]));
  for (const one of rare(instructions, false)) if (one.kind === 'compute') rounded.add(one.target);
  const decisive = new Set<Slot>();
  for (const one of flatten(instructions).reverse()) {
    if (one.kind !== 'compute' || registers.has(one.target)) continue;
    if (one.op !== 'floor' && !one.target.isCondition && !decisive.has(one.target)) continue;
    rounded.add(one.target);
    for (const arg of one.args) if (isSlot(arg)) decisive.add(arg);
  }
  return rounded;
}
