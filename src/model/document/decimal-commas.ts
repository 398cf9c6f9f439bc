import { isMap, isScalar, type Node, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { describeDecimalComma } from '../expression/tokenize.ts';

/**
 * Inside `{}` or `[]`, YAML splits 0,26 into 0 and 26. Returns what to say, and where, if that seems to have happened.
 * `hasFreeLength` marks the values of a sweep, where one value too many would go unnoticed.
 */
export function findDecimalComma(
  node: YAMLMap | YAMLSeq,
  source: string,
  hasFreeLength: boolean,
): { reason: string; offset: number } | undefined {
  if (!node.flow) return undefined;
  const items = (isMap(node) ? node.items.flatMap(({ key, value }) => [key, value]) : node.items) as (Node | null)[];
  const gaps = items.map((item, at) => source.slice(item?.range?.[1] ?? 0, items[at + 1]?.range?.[0] ?? 0));
  const texts = items.map((item) => (isScalar(item) && item.type === 'PLAIN' ? String(item.value) : ''));
  const isSpacedElsewhere = gaps.some((gap) => /^ *, +$/.test(gap));
  const hasRepeats = new Set(texts).size < texts.length && texts.length % 2 === 0;
  for (const [at, gap] of gaps.entries()) {
    if (gap !== ',') continue;
    const whole = /(?<![\p{L}\p{N}_.])\d+$/u.exec(texts[at].slice(-40))?.[0];
    const rest = /^\d+(?:e[-+]?\d+)?(?![\d.])/i.exec(texts[at + 1])?.[0];
    if (whole === undefined || rest === undefined) continue;
    const isLonePair = gaps[at - 1] !== ',' && gaps[at + 1] !== ',';
    // [0,1] and [0,10] are two values: nobody sweeps over the single value 0,1 or writes 0,10 for it.
    const isFraction = whole === '0' && !/^1$|0$/.test(rest);
    const isSuspect = isMap(node)
      ? !items[at + 2]
      : /^0\d/.test(rest) ||
        (isLonePair && isSpacedElsewhere) ||
        texts[at + 1].includes(';') ||
        (hasFreeLength && (items.length === 2 ? isFraction : hasRepeats && !texts.join().includes('.')));
    if (!isSuspect) continue;
    const orSplit = isMap(node) ? '' : ' If these are two values, put a space after the comma.';
    return { reason: describeDecimalComma(whole, rest) + orSplit, offset: (items[at] as Scalar).range?.[0] ?? 0 };
  }
  return undefined;
}
