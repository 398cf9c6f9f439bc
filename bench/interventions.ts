import type { SweepDocument } from '../src/model/document/sweep-document.ts';
import { compared, printTable, rowTimer } from './measure.ts';

/** What landing on breakpoints costs, against the same sweep with none. */
export async function benchInterventions(): Promise<void> {
  const days = Array.from({ length: 365 }, (_, day) => day);
  const seir = (contact: string, step: number, more: SweepDocument = {}): SweepDocument => ({
    parameters: { beta: 0.5, sigma: 0.25, gamma: 0.2, day: 30 },
    states: { S: 0.999, E: 0, I: 0.001, R: 0 },
    define: { infection: `beta*${contact}*S*I` },
    equations: { S: '-infection', E: 'infection - sigma*E', I: 'sigma*E - gamma*I', R: 'gamma*I' },
    time: { end: 365, step },
    sweep: { beta: { from: 0.3, to: 0.9, count: 2 ** 16 } },
    measures: { peak: 'max(I)' },
    ...more,
  });
  const inputs = { mobility: { times: days, values: days.map((day) => 1 - 0.3 * Math.sin(day / 20) ** 2) } };
  const sweep = { beta: { from: 0.3, to: 0.9, count: 256 }, day: { from: 5, to: 120, count: 256 } };
  const rows: string[][] = [];
  for (const step of [0.1, 0.25, 1]) {
    const sweeps = {
      'a 365-point input': seir('mobility', step, { inputs }),
      'a swept lockdown day': seir('if(t >= day and t < day + 60, 0.3, 1)', step, { sweep }),
      'the same as two events': seir('contact', step, {
        parameters: { ...seir('1', step).parameters, contact: 1 },
        events: { close: { at: 'day', set: { contact: 0.3 } }, open: { at: 'day + 60', set: { contact: 1 } } },
        sweep,
      }),
    };
    for (const [name, document] of Object.entries(sweeps)) {
      const timers = [document, seir('1', step)].map((one) => rowTimer(one, { backend: 'native' }));
      rows.push(await compared(`${name} / plain, step ${step}`, timers, 'at most', 1.5));
    }
  }
  printTable('Interventions in an SEIR sweep over a year, on native', rows);
}
