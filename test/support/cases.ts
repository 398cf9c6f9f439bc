import { resolve } from 'node:path';

export const casePath = (name: string) => resolve(`test/data/cases/${name}.yaml`);
