export const STYLE = `
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #1a1a1a; background: white;
  font: 15px/1.45 system-ui, Helvetica, Arial, sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; }
h2 { font-size: 1.15rem; margin-top: 2.2rem; }
table { border-collapse: collapse; margin: 1rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 1.5rem 0.2rem 0; vertical-align: top; }
th { border-bottom: 1px solid #888; }
.l { text-align: left; }
.r { text-align: right; }
figure { margin: 1.5rem 0; }
figure svg { display: block; max-width: 100%; height: auto; }
figcaption { color: #555; font-size: 0.9rem; margin-top: 0.4rem; }
figcaption button { margin-left: 0.8rem; font: inherit; cursor: pointer; }
summary { cursor: pointer; }
details table { margin-left: 1rem; font-size: 0.9rem; }
body:has(.panels) { max-width: none; margin: 1rem; }
.panels { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, 1fr); gap: 1rem; }
.panels figure { margin: 0; }
.panels svg { cursor: grab; user-select: none; touch-action: none; }
.awaited { fill: #f0e442; fill-opacity: 0.55; }
#tip { position: fixed; padding: 0.3rem 0.6rem; border: 1px solid #555; background: white; font-size: 0.85rem;
  white-space: pre; pointer-events: none; }
footer { margin-top: 3rem; border-top: 1px solid #ccc; color: #555; font-size: 0.85rem; }
dl { display: grid; grid-template-columns: fit-content(14rem) 1fr; gap: 0.3rem 1.2rem; }
dd { margin: 0; overflow-wrap: anywhere; }
@media print { button { display: none; } figure { break-inside: avoid; } }
`;
