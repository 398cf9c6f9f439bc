import { readFileSync } from 'node:fs';
import { packagePath } from '../package-path.ts';

/** One of the files that the build makes for the browser. */
export const asset = (name: string): string => readFileSync(packagePath('dist', 'viewer', name), 'utf8');
