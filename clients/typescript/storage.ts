import { inBrowser } from './browser.js';

/** Where the token of a pairing is kept, and its request until that is answered. `localStorage` and `sessionStorage` fit. */
export interface TokenStorage {
  getItem(key: string): string | null | undefined;
  setItem(key: string, token: string): void;
  removeItem(key: string): void;
}

export function memoryStorage(): TokenStorage {
  const tokens = new Map<string, string>();
  return {
    getItem: (key) => tokens.get(key),
    setItem: (key, token) => void tokens.set(key, token),
    removeItem: (key) => void tokens.delete(key),
  };
}

export function defaultStorage(): TokenStorage {
  try {
    return inBrowser() ? localStorage : memoryStorage();
  } catch {
    // A worker has none, and an iframe may be refused it.
    return memoryStorage();
  }
}
