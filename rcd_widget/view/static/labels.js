// Variables' names as the lines of a node: wrapped, and if need be shortened so that they differ.

// A word is a run of digits, or of letters up to the next capital, with the marks that follow it.
const WORD = /(?:\p{N}+|\p{Lu}+(?![\p{Ll}])|\p{L}[^\p{Lu}\p{N}\p{P}\p{S}\s]*|.)[\p{P}\p{S}\s]*/gsu;
const CLOSING_MARKS = /[\s_:./-]+(?=…|$)/g;
const OPENING = /\p{Ps}/u; // a bracket, which goes with the word after it
export const LONGEST_NAME = 24; // letters, where there is room
const FEWEST_KEPT = 4; // letters of a word that are worth keeping
const SLACK = 4; // letters that a line may run over, to keep a word whole

const length = (text) => [...text].length;
const wordsOf = (text) => text.match(WORD) ?? [];
const stem = (word) => word.replace(CLOSING_MARKS, "").toLowerCase();

const joined = (words) => words.join("").replace(CLOSING_MARKS, "").replace(/…+/g, "…");

function cutMiddle(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  const tail = Math.floor((most - 1) / 2);
  return [...letters.slice(0, most - 1 - tail), "…", ...letters.slice(-tail)].join("");
}

/**
 * Names of at most `most` letters, no two alike. The words that most names share go first.
 * @param {string[]} names
 * @param {number} most At least 4.
 */
export function shortened(names, most) {
  const uses = new Map();
  for (const name of names) {
    for (const word of new Set(wordsOf(name).map(stem))) uses.set(word, (uses.get(word) ?? 0) + 1);
  }
  const taken = new Set(names.filter((name) => length(name) <= most));
  return names.map((name, position) => {
    if (length(name) <= most) return name;
    const words = wordsOf(name);
    const shared = [...words.keys()]
      .filter((i) => uses.get(stem(words[i])) > 1)
      .sort((i, j) => uses.get(stem(words[j])) - uses.get(stem(words[i])));
    let short = name;
    for (const index of shared) {
      const whole = [...words[index]];
      words[index] = "…";
      const spare = most - length(joined(words));
      if (spare >= FEWEST_KEPT) words[index] = `${whole.slice(0, spare - 1).join("")}…`;
      const shorter = joined(words);
      if (shorter !== "…" && !taken.has(shorter)) short = shorter;
      if (length(short) <= most) break;
    }
    short = cutMiddle(short, most).replace(/…+/g, "…");
    if (taken.has(short)) short = `${short} #${position + 1}`;
    taken.add(short);
    return short;
  });
}

/**
 * A name in lines of about `width` letters and of even length. Words are kept whole if they can be.
 * @param {string} name
 * @param {number} width
 */
export function wrapped(name, width) {
  const letters = [...name];
  if (letters.length <= width + (SLACK / 2) * (wordsOf(name).length === 1)) return [name];
  const count = Math.ceil(letters.length / width);
  const even = Math.ceil(letters.length / count);
  let end = 0;
  const breaks = wordsOf(name)
    .map((word) => (end += length(word)))
    .slice(0, -1)
    .map((at) => at - OPENING.test(letters[at - 1]))
    .filter((at) => at <= width + SLACK && letters.length - at <= (count - 1) * width + SLACK)
    .sort((a, b) => Math.abs(a - even) - Math.abs(b - even));
  const at = breaks[0] ?? even;
  const rest = letters.slice(at).join("");
  return [letters.slice(0, at).join(""), ...(count > 2 ? wrapped(rest, width) : [rest])];
}
