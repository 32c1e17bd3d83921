// Keeps the page's state in its address, after the #, which a browser never sends to a server.

const PAUSE = 150;
/** Milliseconds within which further changes to one thing share an entry in the history. */
const SAME_STEP = 1500;

let timer;
let writes = 0;
let latest = { topic: null, time: 0 };

async function through(stream, bytes) {
  const response = new Response(new Blob([bytes]).stream().pipeThrough(stream));
  return new Uint8Array(await response.arrayBuffer());
}

async function packed(state) {
  const bytes = await through(new CompressionStream("deflate"), JSON.stringify(state));
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** The state in the address, or null if there is none. A damaged one throws. */
export async function stateInAddress() {
  clearTimeout(timer);
  writes += 1;
  latest = { topic: null, time: 0 };
  if (location.hash.length < 2) return null;
  const text = atob(location.hash.slice(1).replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  const json = await through(new DecompressionStream("deflate"), bytes);
  return JSON.parse(new TextDecoder().decode(json));
}

/** Put a state in the address. `topic` names what changed, so that one drag is one step back. */
export function remember(state, topic) {
  clearTimeout(timer);
  writes += 1;
  const own = writes;
  timer = setTimeout(async () => {
    const hash = `#${await packed(state)}`;
    if (own !== writes || hash === location.hash) return;
    const goesOn = topic === latest.topic && Date.now() - latest.time < SAME_STEP;
    if (goesOn || topic === null) history.replaceState(null, "", hash);
    else history.pushState(null, "", hash);
    latest = { topic, time: Date.now() };
  }, PAUSE);
  if (topic === latest.topic) latest.time = Date.now();
}
