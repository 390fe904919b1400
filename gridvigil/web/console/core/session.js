// Who is signed in. Signing out reaches every tab through the browser, so it needs no service.

const TOKEN_KEY = "gridvigil.token";
const OPERATOR_KEY = "gridvigil.operator";
// It changes at each sign-out. A tab's own token counts only beside the value that it was stored with, so a
// tab that was asleep, or is restored later, is signed out too.
const SIGN_OUT_KEY = "gridvigil.sign_out";

let caller = null;
const lastSignOut = () => localStorage.getItem(SIGN_OUT_KEY) ?? "";

export function token() {
  if ((sessionStorage.getItem(SIGN_OUT_KEY) ?? "") !== lastSignOut()) sessionStorage.removeItem(TOKEN_KEY);
  return sessionStorage.getItem(TOKEN_KEY) ?? localStorage.getItem(TOKEN_KEY);
}

export function storeToken(value, persistent = false) {
  sessionStorage.removeItem(TOKEN_KEY);
  localStorage.removeItem(TOKEN_KEY);
  sessionStorage.setItem(SIGN_OUT_KEY, lastSignOut());
  if (value) (persistent ? localStorage : sessionStorage).setItem(TOKEN_KEY, value);
}

/** As the service's status describes them. */
export const noteCaller = (described) => (caller = described);
export const signedInName = () => caller?.name ?? null;
export const maySignOut = () => Boolean(token() || caller?.sign_out_url);

/** `right` is "operate", "send", "edit" or "tokens". */
export const may = (right) => Boolean(caller?.rights.includes(right));

/** The name that was last typed on this screen, for a caller who has not signed in under one. */
export const operator = () => localStorage.getItem(OPERATOR_KEY) ?? "";
export const storeOperator = (name) => localStorage.setItem(OPERATOR_KEY, name);

export function signOut() {
  const proxyAddress = caller?.sign_out_url;
  storeToken(null);
  localStorage.removeItem(OPERATOR_KEY);
  localStorage.setItem(SIGN_OUT_KEY, String(Math.random()));
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent("storage", { key: SIGN_OUT_KEY }));
  if (proxyAddress) location.assign(proxyAddress);
}

/** `listener(byProxy)` hears of a sign-out in any tab. */
export function onSignOut(listener) {
  addEventListener("storage", ({ key }) => {
    if (key !== SIGN_OUT_KEY) return;
    const byProxy = Boolean(caller?.sign_out_url);
    caller = null;
    sessionStorage.removeItem(TOKEN_KEY);
    listener(byProxy);
  });
}
