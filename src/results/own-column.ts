/** The column for a model's `name`, with underscores after it if the table keeps that name for one of `fixed`. */
export function ownColumn(name: string, fixed: readonly string[], others: readonly string[]): string {
  let column = name;
  while (fixed.includes(column) || (column !== name && others.includes(column))) column += '_';
  return column;
}
