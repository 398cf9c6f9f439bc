import { seededRandom } from '../../src/numerics/random/random.ts';

/**
 * An epidemic in one to three groups, put together from parts that real models have. Its parameters `b` and `q`
 * scale transmission and one other feature.
 */
export function randomEpidemic(seed: number) {
  const random = seededRandom(seed);
  const chance = (share) => random() < share;
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const rate = (low, high) => Number((low * (high / low) ** random()).toPrecision(3));
  const groups = [...Array(pick([1, 1, 1, 2, 2, 3])).keys()];
  const size = pick([1, 1, 1e3, 1e6]);
  const has = {
    latency: groups.length < 3 && chance(0.5),
    logisticBirths: chance(0.15),
    standardIncidence: chance(0.5),
    feature: pick(['waning', 'waning', 'treatment', 'reinfection', 'vaccination', 'predator']),
  };
  const [states, equations, infected] = [{}, {}, []];
  for (const g of groups) {
    const [S, E, I, R] = ['S', 'E', 'I', 'R'].map((name) => `${name}${g}`);
    const [mu, gamma, death] = [rate(0.003, 0.1), rate(0.1, 1), chance(0.5) ? rate(0.01, 0.2) : 0];
    const totalOf = (h) => `(S${h} + ${has.latency ? `E${h} + ` : ''}I${h} + R${h})`;
    const contacts = groups.map(
      (h) => `${rate(0.3, 1) * (h === g ? 1 : rate(0.02, 0.5))}*I${h}/${has.standardIncidence ? totalOf(h) : size}`,
    );
    const force = `b*${gamma + mu}*(${contacts.join(' + ')})`;
    const births = has.logisticBirths ? `${totalOf(g)}*${3 * mu}*(1 - ${totalOf(g)}/${1.5 * size})` : mu * size;
    const flows = { [S]: `${births} - ${force}*${S} - ${mu}*${S}`, [R]: `${gamma}*${I} - ${mu}*${R}` };
    const move = (from, to, flow) => {
      flows[from] += ` - ${flow}`;
      if (to) flows[to] += ` + ${flow}`;
    };
    const entry = has.latency ? E : I;
    if (has.latency) flows[E] = `-${mu}*${E}`;
    flows[I] = `-${gamma + mu + death}*${I}`;
    flows[entry] += ` + ${force}*${S}`;
    if (has.latency) move(E, I, `${rate(0.1, 1)}*${E}`);
    if (has.feature === 'waning') move(R, S, `q*${rate(0.001, 0.1)}*${R}`);
    if (has.feature === 'treatment') move(I, R, `q*${gamma}*${I}/(1 + ${rate(30, 1000) / size}*${I})`);
    if (has.feature === 'reinfection') move(R, entry, `q*${force}*${R}`);
    if (has.feature === 'vaccination') move(S, R, `q*${mu}*${S}`);
    if (has.feature === 'predator' && g === 0) {
      const prey = `${I}/${(size * mu) / gamma}`;
      move(I, undefined, `${gamma}*${I}*Z`);
      [flows.Z, states.Z] = [`Z*(q*${rate(3, 10)}*${prey}/(1 + 4*(${prey})^2) - 1)*${gamma}`, 0.1];
    }
    Object.assign(states, { [S]: 0.99 * size, ...(has.latency && { [E]: 0 }), [I]: 0.01 * size, [R]: 0 });
    Object.assign(equations, flows);
    infected.push(...(has.latency ? [E, I] : [I]));
  }
  return { parameters: { b: 1, q: 1 }, states, equations, infected };
}
