import { describePlace, InputError, type Place } from '../errors.ts';

/** Bytes 0x80 to 0x9f. Node 20's TextDecoder reads "windows-1252" as Latin-1, which lacks these. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * The text of a file saved as UTF-8, UTF-16, UTF-32 or Windows-1252, without byte-order marks and with "\n" for every
 * kind of line end. Throws an InputError at `place` if the bytes are not text, and warns if they seem to be in another
 * code page.
 */
export function decodeText(bytes: Uint8Array, place?: Place, warn?: (message: string) => void): string {
  let text = decodeUnicode(bytes, place);
  if (text === undefined) {
    text = decodeMixed(bytes);
    const advice = 'some text is in an unknown encoding and may be garbled. Save the file as UTF-8.';
    if (isOtherScript(text)) warn?.(place ? `${describePlace(place)}: ${advice}` : advice);
  }
  // DOS editors end a file with Ctrl-Z, and some programs pad it with zeros.
  let end = text.length;
  while (end > 0 && (text[end - 1] === '\0' || text[end - 1] === '\x1a')) end--;
  text = text.slice(0, end);
  if (text.includes('\0')) throw new InputError(notText(bytes), place);
  // Files joined end to end have a mark in the middle too.
  return text.replaceAll('\ufeff', '').replace(/\r\r\n|\r\n?/g, '\n');
}

function decodeUnicode(bytes: Uint8Array, place?: Place): string | undefined {
  const startsWith = (...mark: number[]): boolean => mark.every((byte, i) => bytes[i] === byte);
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) return decodeUtf32(bytes, bytes[0] === 0xff);
  if (startsWith(0xff, 0xfe)) return new TextDecoder('utf-16le').decode(bytes);
  if (startsWith(0xfe, 0xff)) return new TextDecoder('utf-16be').decode(bytes);
  if (startsWith(0x50, 0x4b, 3, 4) || startsWith(0xd0, 0xcf, 0x11, 0xe0)) throw new InputError(notText(bytes), place);
  const unmarked = unmarkedUtf16(bytes);
  if (unmarked) return new TextDecoder(unmarked).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A file edited with two programs can hold both UTF-8 and Windows-1252, so each run above ASCII is tried alone. */
function decodeMixed(bytes: Uint8Array): string {
  const lenient = new TextDecoder('utf-8');
  let text = '';
  for (let start = 0, end = 1; start < bytes.length; start = end++) {
    while (end < bytes.length && bytes[end] < 0x80 === bytes[start] < 0x80) end++;
    const run = bytes.subarray(start, end);
    const asUtf8 = lenient.decode(run);
    text += asUtf8.includes('\ufffd') ? Array.from(run, fromWindows1252).join('') : asUtf8;
  }
  return text;
}

/** Western text has an accent here and there. Cyrillic, Greek or Chinese read as Western is all accents and signs. */
const isOtherScript = (text: string): boolean =>
  /[\xa1-\xff]{4}|[À-ÿ]{3}|[\x81-\x9f]|[ƒ‚†‡ˆ‰‹˜›]\S?[ƒ‚\xa1-\xff]/.test(text);

const fromWindows1252 = (byte: number): string => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);

/** Text that is mostly ASCII has a zero in every other byte. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const head = bytes.subarray(0, 512);
  const zeros = [0, 0];
  for (const [i, byte] of head.entries()) if (byte === 0) zeros[i % 2]++;
  if (zeros[1] > head.length / 4 && zeros[0] < zeros[1] / 8) return 'utf-16le';
  if (zeros[0] > head.length / 4 && zeros[1] < zeros[0] / 8) return 'utf-16be';
  return undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return Array.from({ length: bytes.length >> 2 }, (_, i) => {
    const point = view.getUint32(4 * i, littleEndian);
    return point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd';
  }).join('');
}

function notText(bytes: Uint8Array): string {
  const isOffice = (bytes[0] === 0x50 && bytes[1] === 0x4b) || (bytes[0] === 0xd0 && bytes[1] === 0xcf);
  return isOffice
    ? 'this is a spreadsheet or word-processor file, not text. Save it as CSV or as plain text.'
    : 'this is not a text file.';
}
