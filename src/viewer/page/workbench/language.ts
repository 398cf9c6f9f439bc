import { HighlightStyle, indentService, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { isOdeFile, isSbmlFile, isTableFile } from '../../../load/files.ts';

export const NAME = /[\p{L}_][\p{L}\p{M}\p{N}_]*/u;
const OWN_NAME = new RegExp(`^${NAME.source}`, 'u');

const COLORS = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, color: '#66707b' },
    { tag: tags.heading, color: '#005a8e', fontWeight: 'bold' },
    { tag: tags.propertyName, color: '#005a8e' },
    { tag: tags.number, color: '#a34700' },
    { tag: tags.keyword, color: '#8250a8' },
  ]),
);

/** A YAML grammar would see each formula as one string, so keys, calls and numbers are told apart here. */
const formulas = StreamLanguage.define<unknown>({
  token(stream) {
    const isFirst = stream.sol();
    if (stream.eatSpace()) return null;
    if (/(^|\s)$/.test(stream.string[stream.pos - 1] ?? '') && stream.match(/^#.*/)) return 'comment';
    if (/^(name|description|source):/.test(stream.string) && !isFirst) {
      stream.skipToEnd();
      return null;
    }
    if (stream.match(/^(\d{4}-\d\d-\d\d|(\d+\.?\d*|\.\d+)(e[-+]?\d+)?)/i)) return 'number';
    if (!stream.match(OWN_NAME)) {
      stream.next();
      return null;
    }
    if (stream.match(/^(\[[^\]]*\])?'?:/, false)) return isFirst ? 'heading' : 'propertyName';
    return stream.peek() === '(' ? 'keyword' : null;
  },
  languageData: { commentTokens: { line: '#' } },
});

const markup = StreamLanguage.define<unknown>({
  token(stream) {
    if (stream.match(/^<\/?[\w:]+|^\/?>/)) return 'propertyName';
    if (stream.match(/^"[^"]*"/)) return 'number';
    if (!stream.match(/^[^<>"/]+/)) stream.next();
    return null;
  },
});

/** A line that ends in a colon has its entries further in. */
const indentation = indentService.of((context, position) => {
  const { text, from } = context.state.doc.lineAt(position);
  const before = text.slice(0, position - from);
  if (before === '') return null;
  return context.countColumn(before, before.search(/\S|$/)) + (/:\s*(#.*)?$/.test(before) ? context.unit : 0);
});

export const isYamlFile = (path: string): boolean => !isOdeFile(path) && !isSbmlFile(path) && !isTableFile(path);

export const languageOf = (path: string): Extension =>
  isTableFile(path) ? [] : [COLORS, isSbmlFile(path) ? markup : formulas, isYamlFile(path) ? indentation : []];
