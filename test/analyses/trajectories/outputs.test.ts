import { test } from 'vitest';
import { simulate } from '../../../src/index.ts';
import { expectClose } from '../../support/close.ts';

test("an output may use each run's R0", async () => {
  const { table } = await simulate({
    parameters: { beta: 0.3, gamma: 0.1, mu: 0.02 },
    states: { S: 0.99, I: 0.01 },
    infected: ['I'],
    equations: { S: 'mu - beta*S*I - mu*S', I: 'beta*S*I - (gamma + mu)*I' },
    outputs: { Re: 'reproduction_number()*S' },
    time: { end: 20 },
    sweep: { beta: [0.3, 0.6] },
  });
  for (const { Re, beta, S } of table) expectClose(Re, (beta / 0.12) * S, 1e-10);
});
