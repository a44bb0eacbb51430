/** Opens our HTML reports in Debian's Chromium. */
import { existsSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium, type Page } from 'playwright-core';
import { expect } from 'vitest';

const CHROMIUM = process.env.CHROMIUM ?? '/usr/bin/chromium';

/** Fails if the page logs an error or a warning, throws, opens a dialog or asks for any other file. */
export async function withPage(path: string, look: (page: Page) => Promise<void>) {
  if (!existsSync(CHROMIUM)) throw new Error('chromium is not installed: .ci/run lists the packages needed');
  const browser = await chromium.launch({ executablePath: CHROMIUM });
  try {
    const page = await browser.newPage({ offline: true, viewport: { width: 1100, height: 900 } });
    const address = pathToFileURL(path).href;
    const problems: string[] = [];
    page.on('console', (line) => ['error', 'warning'].includes(line.type()) && problems.push(line.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('dialog', (dialog) => (problems.push(`dialog: ${dialog.message()}`), dialog.dismiss()));
    page.on('request', (request) => request.url() !== address && problems.push(`request: ${request.url()}`));
    await page.goto(address);
    expect(problems).toEqual([]);
    await look(page);
    expect(problems).toEqual([]);
  } finally {
    await browser.close();
  }
}

/** What the figure's button saves. */
export async function savedFigure(page: Page, id: string) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`#${id} button`)]);
  return { name: download.suggestedFilename(), svg: readFileSync(await download.path(), 'utf8') };
}
