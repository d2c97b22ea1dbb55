import "./platform/web/index.ts";
import "./kit/index.ts";
import "./elements/account/index.ts";
import "./elements/audit/index.ts";
import "./elements/vault/index.ts";
import "./elements/team/index.ts";
import "./elements/transfer/index.ts";
import "./elements/sharing/index.ts";
