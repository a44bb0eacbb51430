import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { figureSlot, htmlTable } from '../../src/report/html/markup.ts';
import { htmlPage } from '../../src/report/html/page.ts';
import { scratchFolder } from '../support/tools.ts';
import { savedFigure, withPage } from './browser.ts';

const folder = scratchFolder();
const NAME = '</script><script>alert(1)</script><!-- "&';

it('shows any name as text, says how the page was made, and saves a figure that stands alone', async () => {
  const series = [NAME, 'plain'];
  const points = series.flatMap((name, slope) => [0, 1, 2].map((x) => ({ x, y: x * slope, series: name })));
  const path = join(folder, 'page.html');
  const text = htmlPage({
    title: NAME,
    body: [htmlTable('l', [['Name'], [NAME]]), figureSlot('lines', NAME)],
    script: 'network',
    data: [{ id: 'lines', xLabel: 'Across', yLabel: 'Up', series, points }],
    provenance: { command: ['network', 'my file'], seeds: [3, 4, 5], parameters: { [NAME]: { fwd: 6 } } },
  });
  writeFileSync(path, text);
  await withPage(path, async (page) => {
    expect([await page.title(), await page.textContent('h1'), await page.textContent('td')]).toEqual(
      Array(3).fill(NAME),
    );
    expect(await page.locator('footer dd').allTextContents()).toEqual([
      expect.stringMatching(/^Unclocked [\d.]+, Observable Plot [\d.]+$/),
      "unclocked network 'my file'",
      '3 to 5',
      'fwd=6',
    ]);
    const { name, svg } = await savedFigure(page, 'lines');
    expect(name).toBe('lines.svg');
    expect(svg).not.toMatch(/currentColor|var\(|<style/);
    const labels = await page.evaluate((source) => {
      const saved = new DOMParser().parseFromString(source, 'image/svg+xml');
      return [...saved.querySelectorAll('parsererror, text')].map((label) => label.textContent);
    }, svg);
    expect(labels).toEqual(expect.arrayContaining([...series, 'Across', 'Up']));
  });
});
