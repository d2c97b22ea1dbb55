import type { PasswordRules } from "../../client/session.ts";
import { FieldError } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { strengthOf } from "../../kit/strength.ts";

/** What every team asks for at least. */
export const BASIC_RULES: PasswordRules = { minimum_length: 10, minimum_strength: 3 };

function lengthOf(password: string): number {
  return [...password].length;
}

/** `known` is what a guesser would try first: the person's name and address. */
async function objection(
  password: string,
  rules: PasswordRules,
  known: string[],
): Promise<string | undefined> {
  if (lengthOf(password) < rules.minimum_length) return `Use at least ${rules.minimum_length} characters.`;
  const words = known.flatMap((text) => [text, ...text.split(/[\s@.]+/)]);
  const { score, advice } = await strengthOf(password, words);
  if (score >= rules.minimum_strength) return undefined;
  return `This is too easy to guess. ${advice || "Add a few unrelated words."}`;
}

/** Whether rules that were tightened since the password was chosen now exclude it. */
export async function breaksRules(password: string, rules: PasswordRules): Promise<boolean> {
  if (rules.minimum_length > BASIC_RULES.minimum_length && lengthOf(password) < rules.minimum_length)
    return true;
  // The estimator is a large download, which most sign-ins can do without.
  const tightened = rules.minimum_strength > BASIC_RULES.minimum_strength;
  return tightened && (await objection(password, rules, [])) !== undefined;
}

/** The password typed twice into new_password.html. */
export async function chosenPassword(
  form: HTMLElement,
  rules: PasswordRules,
  known: string[],
): Promise<string> {
  const typed = (field: string): string => find<HTMLInputElement>(form, `[data-field="${field}"]`).value;
  const password = typed("new-password");
  const problem = await objection(password, rules, known);
  if (problem) throw new FieldError("new-password", problem);
  if (typed("repeated-password") !== password) {
    throw new FieldError("repeated-password", "The two passwords differ.");
  }
  return password;
}
