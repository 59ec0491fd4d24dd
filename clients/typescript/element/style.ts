/** The font and the text's colour are the page's. Only the symbols have colours of their own, for light and dark pages. */
export const STYLE: string = `
:host { display: block; }
:host([hidden]) { display: none; }
* { box-sizing: border-box; }
p { margin: 0.3em 0 0; }
.frame {
  padding: 1em;
  border: 1px solid color-mix(in srgb, currentColor 35%, transparent);
  border-radius: 0.5em;
  line-height: 1.4;
  overflow-wrap: anywhere;
}
.good { --tone: var(--egk-good, #1f883d); }
.warn { --tone: var(--egk-warn, #b26a00); }
.bad { --tone: var(--egk-bad, #d92d36); }
.unknown { --tone: var(--egk-unknown, #66737f); }
.frame:is(.good, .warn, .bad, .unknown) { border-color: var(--tone); box-shadow: inset 0 0 0 2px var(--tone); }
.heading { display: flex; gap: 0.7em; align-items: center; margin-bottom: 0.5em; }
.title { margin: 0; font-size: 1.3em; font-weight: bold; line-height: 1.25; }
.code { font-size: 2em; font-weight: bold; letter-spacing: 0.12em; }
.strong { font-weight: bold; }
.small { font-size: 0.875em; }
svg {
  flex: none;
  width: 2.6em;
  height: 2.6em;
  fill: none;
  stroke: currentColor;
  stroke-width: 1.5;
  stroke-linecap: round;
  stroke-linejoin: round;
}
svg .ground { fill: var(--tone); stroke: none; }
svg .ground + path { stroke: white; stroke-width: 2.4; }
.last, .choices {
  margin-top: 0.8em;
  padding-top: 0.6em;
  border-top: 1px solid color-mix(in srgb, currentColor 35%, transparent);
}
.row { display: flex; flex-wrap: wrap; gap: 0.5em; align-items: flex-end; margin-top: 0.7em; }
label { display: grid; gap: 0.2em; }
input, button {
  min-height: 2.5em;
  padding: 0.3em 0.9em;
  border: 1px solid;
  border-radius: 0.35em;
  background: none;
  color: inherit;
  font: inherit;
}
input { width: 11em; letter-spacing: 0.1em; }
button { font-weight: bold; cursor: pointer; }
:focus-visible { outline: 2px solid; outline-offset: 2px; }
.late { animation: late 1.5s step-end; }
@keyframes late { from { visibility: hidden; } }
`;
