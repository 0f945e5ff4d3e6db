import axe from 'axe-core';
import { expect } from 'vitest';

/** Fails on what axe-core rates serious or critical in the page as it is now, in the light and the dark theme. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  for (const colorScheme of ['dark', 'light']) {
    // Contrast is measured wrongly in the middle of a transition.
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    await page.evaluate(
      'Promise.allSettled(document.getAnimations().filter((each) => each instanceof CSSTransition).map((each) => each.finished))',
    );
    const { violations } = await page.evaluate("axe.run({ resultTypes: ['violations'] })");
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) => nodes.slice(0, 3).map(({ html }) => `${colorScheme}: ${id}: ${html.slice(0, 160)}`));
    expect(serious).toEqual([]);
  }
}
