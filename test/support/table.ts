import { readFileSync } from 'node:fs';
import { type Table, tableFromIPC } from 'apache-arrow';

export const readTable = (path: string) => tableFromIPC(readFileSync(path));
export const columnOf = (table: Table | undefined, name: string) => [...(table?.getChild(name) ?? [])];
export const metadataOf = (table: Table | undefined) => JSON.parse(table?.schema.metadata.get('episweep') as string);
