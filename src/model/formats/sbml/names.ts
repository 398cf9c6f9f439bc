import { isName, quote } from '../../expression/tokenize.ts';
import { required } from './components.ts';
import { refuse, type XmlElement } from './xml.ts';

export interface Naming {
  /** The name of each element that has an id in the whole model. */
  byId: Map<string, string>;
  /** Takes a name that nothing else has, as near to the one wished for as can be. */
  fresh(wish: string): string;
  /** The element's id, or what is to replace it. */
  wishOf(element: XmlElement): string;
}

/** Ids that an editor made up. */
const MADE_UP =
  /^((species|parameter|compartment|reaction|event|metabolite|modelvalue|s|re|_)_?\d+|(mw|_)[\da-f_]{32,})$/i;
const LONGEST = 40;

/** With `isReadable`, an id that says nothing gives way to the element's name. */
export function namingOf(elements: XmlElement[], isReadable: boolean): Naming {
  const taken = new Set(['t', 'not', 'status']);
  function fresh(wish: string): string {
    let name = wish;
    if (taken.has(name) && ['t', 'not', 'status'].includes(name)) while (taken.has(name)) name += '_';
    for (let count = 2; taken.has(name); count++) name = `${wish}_${count}`;
    taken.add(name);
    return name;
  }

  function wishOf(element: XmlElement): string {
    const id = required(element, 'id');
    if (!isName(id)) refuse(element, `${quote(id)} is not a valid id.`);
    if (!isReadable || !MADE_UP.test(id)) return id;
    const words = (element.attributes.get('name') ?? '').replaceAll('*', ' star ').match(/[\p{L}\p{Nd}_]+/gu) ?? [];
    const name = words
      .join('_')
      .replace(/^\p{Nd}/u, '_$&')
      .normalize('NFKC');
    return isName(name) && (name.length <= LONGEST || id.length > 30) ? name : id;
  }

  const byId = new Map<string, string>();
  // Ids that stay as they are have the first claim.
  const stays = (element: XmlElement): boolean =>
    wishOf(element) === required(element, 'id') && !taken.has(wishOf(element));
  for (const element of [...elements.filter(stays), ...elements.filter((one) => !stays(one))]) {
    const id = required(element, 'id');
    if (byId.has(id)) refuse(element, `the id ${quote(id)} is repeated.`);
    byId.set(id, fresh(wishOf(element)));
  }
  return { byId, fresh, wishOf };
}
