import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

test('every relative link in the README and the manual leads to a file, and to its heading', () => {
  const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) =>
    /\.md$/.test(name),
  );
  const prose = (path) => readFileSync(path, 'utf8').replace(/```.*?```/gs, '');
  const anchorsIn = (path) =>
    [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = pages.flatMap((page) =>
    [
      ...prose(page)
        .replace(/`[^`\n]*`/g, '')
        .matchAll(/(?:\]\(|(?:src|href)=")(?!\w+:)([^)"#]*)#?([^)"]*)/g),
    ].map(([, path, anchor]) => ({ page, path: path ? join(dirname(page), path) : page, anchor })),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(
    links.filter(({ path, anchor }) => !existsSync(path) || (anchor && !anchorsIn(path).includes(anchor))),
  ).toEqual([]);
});
