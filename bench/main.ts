import { benchBasins } from './basins.ts';
import { benchBifurcations } from './bifurcations.ts';
import { benchCertify } from './certify.ts';
import { benchEngine } from './engine.ts';
import { benchCoverage, benchFit } from './fit.ts';
import { benchInterventions } from './interventions.ts';
import { benchLargeModels } from './large-models.ts';
import { benchPeers } from './peers.ts';
import { benchSize } from './size.ts';
import { benchStiff } from './stiff.ts';
import { benchThresholdMaps } from './threshold-maps.ts';
import { benchViewer, benchWorkbench } from './viewer.ts';

/** `npm run bench` runs them all, and `npm run bench -- NAME...` runs some. */
const BENCHMARKS = new Map<string, () => Promise<void>>();
BENCHMARKS.set('peers', benchPeers);
BENCHMARKS.set('kernels', () =>
  benchPeers(['episweep native f64', 'hand-written C', 'episweep wasm f64', 'Boost.odeint']),
);
BENCHMARKS.set('stiff', benchStiff);
BENCHMARKS.set('interventions', benchInterventions);
BENCHMARKS.set('large-models', benchLargeModels);
BENCHMARKS.set('fit', benchFit);
BENCHMARKS.set('coverage', benchCoverage);
BENCHMARKS.set('engine', benchEngine);
BENCHMARKS.set('size', benchSize);
BENCHMARKS.set('certify', benchCertify);
BENCHMARKS.set('bifurcations', benchBifurcations);
BENCHMARKS.set('basins', benchBasins);
BENCHMARKS.set('threshold-maps', benchThresholdMaps);
BENCHMARKS.set('viewer', benchViewer);
BENCHMARKS.set('workbench', benchWorkbench);

const asked = process.argv.slice(2);
for (const name of asked.length > 0
  ? asked
  : [...BENCHMARKS.keys()].filter((part) => !['kernels', 'workbench'].includes(part))) {
  const benchmark = BENCHMARKS.get(name);
  if (!benchmark) throw new Error(`There is no benchmark "${name}". There are: ${[...BENCHMARKS.keys()].join(', ')}`);
  await benchmark();
}
