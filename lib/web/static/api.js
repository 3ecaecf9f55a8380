// Calls the collector. Addresses are relative, so that a proxy may put the page under any path.

export class ApiError extends Error {
  /**
   * @param {number} status 0 if there was no answer
   * @param {string} text
   */
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

/**
 * A refusal for want of the token is also announced as the window's "signed-out" event.
 * @param {string} path
 * @param {RequestInit} options
 */
export async function call(path, options = {}) {
  const response = await fetch(`api/v1/${path}`, options).catch(() => {
    throw new ApiError(0, 'the collector does not answer; check that "iutce serve" is running');
  });
  if (response.ok) return response;
  if (response.status === 401 && !options.method) window.dispatchEvent(new Event('signed-out'));
  const body = await response.json().catch(() => ({}));
  throw new ApiError(response.status, body.error ?? `the server answered ${response.status}`);
}

/** @param {string} path */
export async function download(path) {
  const response = await call(path);
  const link = document.createElement('a');
  link.download = /filename="(.*)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? '';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
