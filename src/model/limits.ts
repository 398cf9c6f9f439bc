// Every limit on input, each well above real use. docs/sweep-file.md lists them.

/** Of a sweep file or an XPPAUT file. */
export const MAX_FILE_BYTES = 4 * 2 ** 20;
export const MAX_SBML_BYTES = 32 * 2 ** 20;
export const MAX_XML_ELEMENTS = 500_000;
export const MAX_ARGUMENTS = 10_000;
/** Some programs write a long sum as one level for each term. */
export const MAX_XML_DEPTH = 500;
/** What the entities that an XML file declares may add to it, in all. */
export const MAX_ENTITY_CHARACTERS = 1_000_000;
/** Of a CSV or Arrow table that a sweep file names. */
export const MAX_TABLE_BYTES = 128 * 2 ** 20;
/** Files that lead to one another through `model:`. */
export const MAX_MODEL_CHAIN = 32;

export const MAX_TREE_DEPTH = 32;
export const MAX_ALIASES = 1000;
/** Values in a sweep file, counting each again wherever an alias repeats it. */
export const MAX_VALUES = 2_000_000;

export const MAX_STATES = 1000;
/** Entries of any other section, counting each element of an indexed name. */
export const MAX_ENTRIES = 100_000;
export const MAX_DIMENSION_SIZE = 1000;

export const MAX_EXPRESSION_LENGTH = 200_000;
export const MAX_NESTING = 200;
/** Numbers, names and calls in a model once its sums and indices are written out. */
export const MAX_TERMS = 1_000_000;

/** Past this, a kernel's single-precision loop counts would not be exact. */
export const MAX_STEPS = 1e9;
export const MAX_ROWS = 1e13;
/** Rows times columns of a table. Cases travel in a result's metadata, which has to fit in one string. */
export const MAX_TABLE_CELLS = 10_000_000;

/** With commas between thousands. By hand, since loading Intl takes longer than a small sweep. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');
