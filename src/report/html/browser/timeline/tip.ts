const GAP = 14;
const tip = document.getElementById('tip')!;

export function hideTip(): void {
  tip.hidden = true;
  for (const marked of document.querySelectorAll('.awaited')) marked.classList.remove('awaited');
}

/** Pointing at the element shows these lines, and marks whatever `awaited` selects in its figure. */
export function explain(element: SVGElement, lines: readonly string[], awaited?: string): void {
  element.addEventListener('pointerleave', hideTip);
  element.addEventListener('pointermove', ({ clientX, clientY }) => {
    tip.textContent = lines.join('\n');
    tip.hidden = false;
    tip.style.left = `${Math.min(clientX + GAP, innerWidth - tip.offsetWidth - GAP)}px`;
    tip.style.top = `${Math.min(clientY + GAP, innerHeight - tip.offsetHeight)}px`;
    if (awaited) element.ownerSVGElement!.querySelector(awaited)?.classList.add('awaited');
  });
}
