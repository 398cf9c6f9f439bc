import { quote } from '../../model/expression/tokenize.ts';
import type { Study } from '../../model/study.ts';
import { modelSymbols } from '../../model/symbols/model-symbols.ts';
import type { Analysis } from './analyze-study.ts';
import { fullReport } from './content/describe-analysis.ts';
import { printLatex } from './print/print-latex.ts';
import { printMarkdown } from './print/print-markdown.ts';

/** An analysis as a document, with the `warnings` about how it is printed. */
export function reportText(
  analysis: Analysis,
  study: Study,
  format: 'tex' | 'md',
): { text: string; warnings: string[] } {
  const symbols = modelSymbols(study);
  const report = fullReport(analysis, study, symbols);
  if (format === 'md') return { text: printMarkdown(report), warnings: symbols.warnings };
  const { text, lacking } = printLatex(report);
  const fonts = `pdfLaTeX has no font for ${quote(lacking.join(' '))}, and will print a code or a plain letter for each. The file holds the true text, for XeLaTeX with a suitable font. A .md report shows them all.`;
  return { text, warnings: [...symbols.warnings, ...(lacking.length > 0 ? [fonts] : [])] };
}
