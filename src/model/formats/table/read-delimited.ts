import { CsvError, parse } from 'csv-parse/browser/esm/sync';
import { InputError } from '../../errors.ts';
import { grouped, MAX_TABLE_CELLS } from '../../limits.ts';
import { decodeText } from '../decode-text.ts';
import { looksLikeDate } from './cell-times.ts';
import type { Sheet } from './table.ts';

/** On a tie the earlier wins, since a comma may be a decimal mark. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLE_ROWS = 200;

/** Reads CSV or TSV as spreadsheets save it, whatever the encoding and the delimiter. */
export function readDelimited(bytes: Uint8Array, file: string, warn?: (message: string) => void): Sheet {
  let text = decodeText(bytes, { file }, warn).replace(/^(```|~~~)\w* *$/gm, '');
  const [directive, declared] = /^"?sep=(.)"?(?=\n)/.exec(text) ?? [];
  if (directive) text = text.slice(directive.length);
  const delimiter = declared ?? guessDelimiter(text);
  try {
    return { file, delimiter, ...split(text, delimiter, file) };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const reason = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'a quote is never closed.' : 'a quote is out of place.';
    throw new InputError(reason, { file, line: Number(error.lines) });
  }
}

function split(text: string, delimiter: string | undefined, file: string): Omit<Sheet, 'file'> {
  // decodeText lets no NUL through, so that divides nothing.
  const mark = delimiter ?? '\0';
  if (countOf('\n', text) + countOf(mark, text) > MAX_TABLE_CELLS) {
    throw new InputError(`more than ${grouped(MAX_TABLE_CELLS)} cells.`, { file });
  }
  // Without quotes there is nothing to parse, and splitting is many times faster.
  const records: string[][] = text.includes('"')
    ? parse(text, {
        delimiter: mark,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        ltrim: mark !== '\t' && mark !== ' ' && text.includes(' "'),
      })
    : text.split('\n').map((line) => line.split(mark));
  const rows: string[][] = [];
  const lines: number[] = [];
  let line = 1;
  for (const record of records) {
    const row = (mark === ' ' ? record.filter((cell) => cell !== '') : record).map(cleanCell);
    while (row.at(-1) === '') row.pop();
    if (row.length > 0) {
      rows.push(row);
      lines.push(line);
    }
    line += record.reduce((breaks, cell) => breaks + countOf('\n', cell), 1);
  }
  return { rows, lines };
}

function countOf(sign: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(sign); at >= 0; at = text.indexOf(sign, at + 1)) count++;
  return count;
}

function cleanCell(cell: string): string {
  if (!/[\u0080-\uffff]/.test(cell)) return cell.trim();
  return cell
    .replace(/[\u00a0\u202f]/g, ' ')
    .replaceAll('\u200b', '')
    .normalize('NFC')
    .trim();
}

/** The delimiter that gives the most rows of one width. A title or notes above the header are outvoted. */
function guessDelimiter(text: string): string | undefined {
  const head = text.slice(0, 1 << 20).split('\n', SAMPLE_ROWS);
  // Quoted cells hide what is in them, line breaks too.
  const unquoted = head.join('\n').replace(/"[^"]*"/g, 'text');
  const lines = unquoted.split('\n').filter((line) => /[^\s,;|]/.test(line));
  const votes = DELIMITERS.map((delimiter) => {
    const tally = new Map<number, number>();
    for (const line of lines) {
      const width = (delimiter === ' ' ? line.trim().split(/ +/) : line.split(delimiter)).length;
      if (width > 1) tally.set(width, (tally.get(width) ?? 0) + 1);
    }
    return Math.max(0, ...tally.values());
  });
  const [marks, spaces] = [votes.slice(0, -1), votes[votes.length - 1]];
  const best = DELIMITERS[marks.indexOf(Math.max(...marks))];
  const isUsed = (delimiter: string): boolean => lines.slice(-3).some((line) => line.includes(delimiter));
  const isLoneColumn = (): boolean => {
    const header = lines.findLastIndex((line) => !/^\s*[-+−]?\d+(,\d+)?(e[-+]?\d+)?\s*$/i.test(line));
    return header >= 0 && header < lines.length - 1 && !lines[header].includes(best);
  };
  if (Math.max(...marks) > 0 && isUsed(best)) return isLoneColumn() ? undefined : best;
  // A lone column of dates such as 1 Mar 2020.
  if (!lines[0]?.trim().includes(' ') && looksLikeDate(lines.at(-1)?.trim() ?? '')) return undefined;
  return spaces * 2 > lines.length && /\S +[-+.\d]/.test(lines.at(-1) ?? '') ? ' ' : undefined;
}
