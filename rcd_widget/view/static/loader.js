// Links ES modules that arrive as text, since neither a widget nor a single page has files to import.

/**
 * @param {[string, string][]} modules Names and sources, each after those it imports.
 * @returns The default export of the last one.
 */
async function link(modules) {
  const urls = new Map();
  for (const [name, source] of modules) {
    const linked = source.replace(
      /from "\.\/(\w+\.js)"/g,
      (_, other) => `from "${urls.get(other)}"`,
    );
    urls.set(name, URL.createObjectURL(new Blob([linked], { type: "text/javascript" })));
  }
  const loaded = await import(urls.get(modules.at(-1)[0]));
  urls.forEach((url) => URL.revokeObjectURL(url));
  return loaded.default;
}

/** A panel has dozens of widgets with the same code, so a page links each text only once. */
export function load(modules) {
  const linked = (globalThis[Symbol.for("rcd-widget modules")] ??= new Map());
  const key = JSON.stringify(modules);
  if (!linked.has(key)) linked.set(key, link(modules));
  return linked.get(key);
}
