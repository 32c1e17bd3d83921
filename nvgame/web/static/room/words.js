// Numbers, terms and the state of the game, in words.

export function words(name) {
  return name.replaceAll("_", " ");
}

export function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}

/** A number to two decimals, or to more if it is small. */
export function number(value) {
  const isSmall = Math.abs(value) < 1 && Math.abs(value) > 1e-9;
  const digits = isSmall ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return (Math.abs(value) > 1e-9 ? value : 0).toLocaleString("en", digits);
}

/** Terms as a list, without a side payment of nothing. */
export function terms(values) {
  return Object.entries(values)
    .filter(([name, value]) => name !== "side_payment" || value !== 0)
    .map(([name, value]) => `${words(name)} ${Number(value.toPrecision(5))}`)
    .join(", ");
}

export function progress(view) {
  if (!view.begun) return "";
  if (view.practice) return `Practice ${view.round} of ${view.rounds}`;
  const round = `Round ${view.round} of ${view.rounds}`;
  return view.parts > 1 ? `Part ${view.part} of ${view.parts} · ${round}` : round;
}

export function players(count) {
  return count === 1 ? "1 player" : `${count} players`;
}

/** Where the game stands, for the host and the projector. */
export function standing(view) {
  if (view.scoring) return "Working out the results…";
  if (view.status === "finished") return "The game is over";
  if (view.status === "waiting") return `${players(view.joined)} so far`;
  if (view.status === "paused") return `${progress(view)} · Paused`;
  return `${progress(view)} · Waiting for ${players(view.waiting_for)}`;
}
