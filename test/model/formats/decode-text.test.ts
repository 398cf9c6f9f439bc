import { expect, test } from 'vitest';
import { decodeText } from '../../../src/model/formats/decode-text.ts';

const TEXT = 'name: Café “µ” – 2×3 €\nbeta: 0.5\n';
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (c) => c.codePointAt(0)).buffer);
const windows1252 = Buffer.from('name: Caf\xe9 \x93\xb5\x94 \x96 2\xd73 \x80\nbeta: 0.5\n', 'latin1');

test.for([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['two marks', Buffer.from(`\ufeff\ufeff${TEXT}`)],
  ['UTF-16LE', utf16(`\ufeff${TEXT}`)],
  ['UTF-16BE', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16LE without a mark', utf16(TEXT)],
  ['UTF-16BE without a mark', utf16(TEXT).swap16()],
  ['UTF-32LE', utf32(`\ufeff${TEXT}`)],
  ['UTF-32BE', utf32(`\ufeff${TEXT}`).swap32()],
  ['Windows-1252', windows1252],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['CRLF converted twice', Buffer.from(TEXT.replaceAll('\n', '\r\r\n'))],
  ['a closing Ctrl-Z', Buffer.from(`${TEXT}\x1a`)],
] as const)('%s', ([, bytes]) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test('lines of UTF-8 and of Windows-1252 may share a file', () => {
  expect(decodeText(Buffer.concat([Buffer.from('β: 1\n'), windows1252]))).toBe(`β: 1\n${TEXT}`);
  expect(decodeText(Buffer.concat([Buffer.from('Zo\xeb ', 'latin1'), Buffer.from('β')]))).toBe('Zoë β');
});

test('what is not text is refused by name', () => {
  expect(() => decodeText(Buffer.from('PK\x03\x04abc'), { file: 'a.xlsx' })).toThrow(/a\.xlsx: .*Save it as CSV/);
  expect(() => decodeText(Buffer.from('\x7fELF\x02\x01\x01\0\0\0\x03'))).toThrow(/not a text file/);
});
