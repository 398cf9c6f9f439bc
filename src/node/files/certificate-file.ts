import type { Certificate } from '../../analyses/certificate/certificate.ts';
import { decodeText } from '../../model/formats/decode-text.ts';
import { MAX_TABLE_BYTES } from '../../model/limits.ts';
import { orUndefined } from '../../model/or-undefined.ts';
import type { BasinsMetadata } from '../../results/kinds.ts';
import { readMetadata } from '../../results/read-result.ts';
import { withFileSource } from '../results/file-source.ts';
import { writeWholeFile } from './pending-file.ts';
import { isArrowFile, readBytes } from './read-bytes.ts';

export const isCertificatePath = (path: string): boolean => /\.json$/i.test(path);

/** One line for each field, so that V and the level are easy to find above the long proof. */
export function saveCertificate(path: string, certificate: Certificate): void {
  const lines = Object.entries(certificate).map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  writeWholeFile(path, `{\n${lines.join(',\n')}\n}\n`);
}

/** What a JSON file holds, or the `certificate` of an Arrow file's metadata. Undefined if it has neither. */
export async function loadCertificate(path: string): Promise<unknown> {
  if (isArrowFile(path)) return ((await withFileSource(path, readMetadata)) as BasinsMetadata | undefined)?.certificate;
  const text = decodeText(readBytes(path, MAX_TABLE_BYTES), { file: path });
  return orUndefined(() => JSON.parse(text));
}
