// The service's time. A screen's own clock may be wrong, so only its stopwatch is used.

let told = null;

export function noteServiceTime(iso) {
  told = { time_s: Date.parse(iso) / 1000, atMs: performance.now() };
}

export const now_s = () => (told ? told.time_s + (performance.now() - told.atMs) / 1000 : Date.now() / 1000);
