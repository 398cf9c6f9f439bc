export const CHARTS = [
  'map',
  'curves',
  'scatter',
  'bars',
  'fit',
  'profiles',
  'pairs',
  'series',
  'phase',
  'bifurcation',
  'orbit',
  'basins',
  'fractions',
  'tornado',
  'flow',
] as const;
export type ChartName = (typeof CHARTS)[number];

/** What to draw of a result. Whatever is left out is chosen from the result's metadata. */
export interface View {
  chart?: ChartName;
  /** The column that colours a map, or those to draw as curves. Several may be given with commas between. */
  column?: string;
  x?: string;
  y?: string;
  /** Where to slice each axis that is not drawn: a value, or the label of a case. The nearest slice is taken. */
  at?: Record<string, number | string>;
  xRange?: [number, number];
  yRange?: [number, number];
  colorRange?: [number, number];
  xScale?: 'linear' | 'log';
  yScale?: 'linear' | 'log';
  colorScale?: 'linear' | 'log';
  /** Labels and the title may hold simple LaTeX, such as `$R_0$` or `day^-1`. */
  xLabel?: string;
  yLabel?: string;
  colorLabel?: string;
  /** The default is true. */
  contours?: boolean;
  /** The default is the model's name. An empty one leaves no gap. */
  title?: string;
  /** The letter of the first panel: `a` gives (a), (b) and so on, and `A` gives capitals. */
  letters?: string;
  /** Such as `navy,orange`, `S=navy,I=#d55e00`, or the name of a colour scale, such as `greys`. */
  colors?: string;
}

/** The three things that a chart can put a column on. */
export type Channel = 'x' | 'y' | 'color';

const STYLE_KEYS = [
  'xScale',
  'yScale',
  'colorScale',
  'xLabel',
  'yLabel',
  'colorLabel',
  'title',
  'letters',
  'colors',
] as const;
export const TEXT_KEYS = ['chart', 'column', 'x', 'y', ...STYLE_KEYS] as const;
export const RANGE_KEYS = ['xRange', 'yRange', 'colorRange'] as const;

/** The names in `y` and `column`. */
export const namesAsked = ({ y, column }: View): string[] =>
  [y, column].flatMap((typed) => typed?.split(',') ?? []).map((name) => name.trim());
