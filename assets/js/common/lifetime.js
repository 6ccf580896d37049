// The scripts are made for one model. Choosing another ends them, and starts them again in the same document.
// So whatever outlasts the page's elements goes through these helpers, which fall silent at the end.
const lifetime = new AbortController();
const { signal } = lifetime;

export const hasEnded = () => signal.aborted;
export const end = () => lifetime.abort();

/** @param {() => unknown} tidy */
export const onEnd = (tidy) => signal.addEventListener("abort", tidy);

/** Like setTimeout, and clearTimeout takes its result. @param {() => unknown} action */
export const later = (action, ms = 0) => window.setTimeout(() => hasEnded() || action(), ms);

/**
 * For events of the window, the document or a media query.
 * @template {keyof WindowEventMap} K
 * @param {EventTarget} target @param {K} type @param {(event: WindowEventMap[K]) => unknown} handle @param {AddEventListenerOptions} [options]
 */
export function listen(target, type, handle, options) {
  target.addEventListener(type, /** @type {EventListener} */ (handle), { ...options, signal });
}

/** @param {Element[]} parts @param {ResizeObserverCallback} handle */
export function onResize(parts, handle) {
  const observer = new window.ResizeObserver(handle);
  for (const part of parts) observer.observe(part);
  onEnd(() => observer.disconnect());
}

/**
 * The same result, or none at all if the scripts have ended by then.
 * @template T @param {Promise<T>} promise @returns {Promise<T>}
 */
export const unlessEnded = (promise) => promise.finally(() => hasEnded() && new Promise(() => {}));
