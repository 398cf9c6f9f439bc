import { Document, isMap } from 'yaml';
import { likelyInfected } from '../../likely-infected.ts';
import type { Study } from '../../study.ts';

/** A study as a sweep file to edit. `isBare` is for a model that comes with no span, and no infected states. */
export function writeYaml({ document, model }: Study, isBare: boolean): string {
  const { about, description, ...rest } = document;
  const heading = { name: rest.name, description };
  const yaml = new Document({ ...heading, ...rest, ...(isBare && { time: { end: 100 } }), about });
  const [time, labels] = [yaml.get('time'), yaml.get('about')];
  if (isMap(labels)) for (const { value } of labels.items) if (isMap(value)) value.flow = true;
  if (isBare && isMap(time)) {
    time.commentBefore = ' The model gives no time span. Choose your own.';
    const likely = model.infected.length > 0 ? [] : likelyInfected(model);
    if (likely.length > 0) {
      yaml.commentBefore = ` If this is an epidemic, R0 needs its infected states. They are likely to be:\n infected: [${likely.join(', ')}]`;
    }
  }
  return yaml.toString({ lineWidth: 0 });
}
