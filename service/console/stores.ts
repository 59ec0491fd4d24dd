import { memoryStorage, type TokenStorage } from '../../clients/typescript/storage.js';

/** A browser that is set to keep no site data throws at the mere mention of a storage. */
function usable(name: 'localStorage' | 'sessionStorage'): TokenStorage {
  try {
    return window[name];
  } catch {
    return memoryStorage();
  }
}

export const localStore = usable('localStorage');

const sessionStore = usable('sessionStorage');
const TOKEN = 'egk-gateway token';

/** The session's token is kept as long as the tab. The client removes it when the service refuses it. */
export const tokenStore = {
  getItem: () => sessionStore.getItem(TOKEN),
  setItem: (_key: string, token: string) => sessionStore.setItem(TOKEN, token),
  removeItem: () => sessionStore.removeItem(TOKEN),
} satisfies TokenStorage;
