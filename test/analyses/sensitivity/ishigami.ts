const [a, b] = [7, 0.1];
const [ofFirst, ofSecond] = [(1 + (b * Math.PI ** 4) / 5) ** 2 / 2, a ** 2 / 8];
const joint = (8 * b ** 2 * Math.PI ** 8) / 225;
const variance = ofFirst + ofSecond + joint;

export const ISHIGAMI_INDICES = [
  { first: ofFirst / variance, total: (ofFirst + joint) / variance },
  { first: ofSecond / variance, total: ofSecond / variance },
  { first: 0, total: joint / variance },
];

const range = { from: '-pi', to: 'pi' };
export const ISHIGAMI = {
  parameters: { x1: 0, x2: 0, x3: 0 },
  sweep: { x1: range, x2: range, x3: range },
  measures: { y: `sin(x1) + ${a}*sin(x2)^2 + ${b}*x3^4*sin(x1)` },
};
