// Random passwords and passphrases. Every result that fits a recipe is equally likely.

export interface Generated {
  readonly text: string;
  /** The entropy, rounded down. */
  readonly bits: number;
}

export const ALPHABETS = {
  lower: "abcdefghijklmnopqrstuvwxyz",
  upper: "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
  digits: "0123456789",
  // None that ends a quoted string or starts an escape.
  symbols: "!#%&*+-=?@^_",
} as const;

export interface PasswordRecipe {
  readonly length: number;
  readonly kinds: readonly (keyof typeof ALPHABETS)[];
  readonly avoidLookalikes: boolean;
}

export interface PassphraseRecipe {
  readonly words: number;
  readonly separator: string;
  readonly capitals: boolean;
  readonly digit: boolean;
}

const LOOKALIKES = /[0O1Il]/g;

function pick(choices: ArrayLike<string>): string {
  // Draws from the incomplete last round would favour the first choices.
  const limit = 2 ** 32 - (2 ** 32 % choices.length);
  for (;;) {
    const [draw = limit] = crypto.getRandomValues(new Uint32Array(1));
    if (draw < limit) return choices[draw % choices.length] ?? "";
  }
}

/** The share of all strings that hold a character of each alphabet, by inclusion and exclusion. */
function shareWithEach(sizes: readonly number[], length: number, remaining: number, all = remaining): number {
  const [size, ...others] = sizes;
  if (size === undefined) return (remaining / all) ** length;
  return shareWithEach(others, length, remaining, all) - shareWithEach(others, length, remaining - size, all);
}

export function generatePassword({ length, kinds, avoidLookalikes }: PasswordRecipe): Generated {
  if (!kinds.length) throw new RangeError("Choose at least one kind of character.");
  if (!(length >= kinds.length)) throw new RangeError("Choose a greater length.");
  const alphabets = kinds.map((kind) =>
    avoidLookalikes ? ALPHABETS[kind].replace(LOOKALIKES, "") : ALPHABETS[kind],
  );
  const all = alphabets.join("");
  const sizes = alphabets.map((alphabet) => alphabet.length);
  const bits = Math.floor(
    length * Math.log2(all.length) + Math.log2(shareWithEach(sizes, length, all.length)),
  );
  for (;;) {
    const characters = Array.from({ length }, () => pick(all));
    const hasEach = alphabets.every((alphabet) => characters.some((one) => alphabet.includes(one)));
    if (hasEach) return { text: characters.join(""), bits };
  }
}

/** Draws a passphrase from `list`, which the caller loads because it is large. */
export function generatePassphrase(recipe: PassphraseRecipe, list: readonly string[]): Generated {
  const words = Array.from({ length: recipe.words }, () => pick(list));
  const parts = recipe.capitals ? words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)) : words;
  if (recipe.digit) parts.push(pick(ALPHABETS.digits));
  const bits = recipe.words * Math.log2(list.length) + (recipe.digit ? Math.log2(10) : 0);
  return { text: parts.join(recipe.separator), bits: Math.floor(bits) };
}
