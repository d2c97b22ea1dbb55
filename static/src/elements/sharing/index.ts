import "./decisions.ts";
import "./ending.ts";
import "./making.ts";
import "./memos.ts";
import "./opening.ts";
import "./receiving.ts";
