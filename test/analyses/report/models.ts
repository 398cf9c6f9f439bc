const count = (length: number) => Array.from({ length }, (_, k) => k + 1);

/** Ten age groups with a full contact matrix. */
export const AGE_GROUPS = {
  dimensions: { age: count(10).map((k) => (k < 10 ? `${10 * k - 10}-${10 * k - 1}` : '90+')) },
  parameters: { 'contact[i, j]': '1/(1 + abs(i - j))', beta: 0.11, sigma: 0.3, 'gamma[i]': '0.2 - i/200', mu: 1e-4 },
  states: { 'S[i]': 0.99, 'E[i]': 0, 'I[i]': 0.01 },
  equations: {
    'S[i]': 'mu - beta*S[i]*sum(j, contact[i, j]*I[j]) - mu*S[i]',
    'E[i]': 'beta*S[i]*sum(j, contact[i, j]*I[j]) - (sigma + mu)*E[i]',
    'I[i]': 'sigma*E[i] - (gamma[i] + mu)*I[i]',
  },
  infected: ['E', 'I'],
};

const sum = count(40)
  .map((k) => `W_${k}*M^${k}`)
  .join(' + ');

/** Each kind of formula, too wide or too tall for the page. */
export const LONG_FORMULAS = {
  parameters: Object.fromEntries([['M', 0.5], ...count(40).map((k) => [`W_${k}`, 1e-5 / k])]),
  states: { x: 1 },
  define: {
    fraction: `(${sum})/(1 + ${sum})*x`,
    root: `sqrt(${sum})`,
    power: `(${sum})^2 + M^(${sum})`,
    product: count(40)
      .map((k) => `(1 + W_${k}/M)`)
      .join('*'),
    call: `max(abs(${sum}), exp(-(${sum})), 1e-7)`,
    steps: `${count(60)
      .map((k) => `if(M < ${k}, W_1/${k}, `)
      .join('')}0${')'.repeat(60)}`,
    cases: `2*if(M > 1 and not M > 2 or M == 3, 1/M, if(M != 0, floor(M), log10(M)))^2`,
    deep: `${'1/(1 + '.repeat(60)}M${')'.repeat(60)}`,
  },
  equations: { x: `${sum} - fraction - x*(root + power + product + call + steps + cases + deep)` },
};
