import "./emergency.ts";
import "./htmx-remedies.ts";
import "./joining-forms.ts";
import "./locking.ts";
import "./passkey-forms.ts";
import "./printable.ts";
import "./profile-forms.ts";
import "./recovery-forms.ts";
import "./restores.ts";
import "./sign-in-form.ts";
import "./waiting.ts";
import { onRekeyingProblem } from "../../client/rekeying.ts";
import { toast } from "../../kit/toast.ts";

onRekeyingProblem((message) => toast(message, { error: true }));
