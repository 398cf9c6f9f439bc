import { readdirSync } from 'node:fs';
import { packagePath } from '../package-path.ts';

export function bundledNames(): string[] {
  return readdirSync(packagePath('sweeps'))
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => file.slice(0, -'.yaml'.length))
    .sort();
}

export function bundledPath(name: string): string | undefined {
  return bundledNames().includes(name) ? packagePath('sweeps', `${name}.yaml`) : undefined;
}
