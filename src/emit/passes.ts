import { join, NOTHING, objectLiteral, runtime, ts, type Fragment } from "../code/fragment.js";
import type { Scope } from "../code/scope.js";
import type { Feed, ProcessorBody } from "./processor-body.js";

/** How the row path or the byte path fills in its passes. */
interface PassParts {
  /** The type of an object with an item of each table. */
  readonly items: Fragment;
  readonly copy: Fragment;
  readonly holdsBytes: boolean;
  reader(feed: Feed): Fragment;
  finish(scope: Scope): Fragment;
}

/** The processor of a query that reads its input in several passes. */
export function inPasses(state: Scope, body: ProcessorBody, parts: PassParts): Fragment {
  const listed = body.finishes.map((finish, pass) => {
    const tables = body.feeds
      .filter((feed) => feed.pass === pass)
      .map((feed) => [feed.table.name, parts.reader(feed)] as const);
    return ts`{\ntables: ${objectLiteral(tables)},\n${finish.isEmpty ? NOTHING : ts`finish: ${parts.finish(finish)},\n`}}`;
  });
  const passes = state.constant(
    "passes",
    ts`${runtime.inPasses}<${parts.items}>([${join(listed)}], ${parts.copy})`,
  );
  body.keep("passes", ts`${runtime.keptPasses}(${passes}, ${parts.holdsBytes})`);
  const [only, ...others] = new Set(body.feeds.map(({ table }) => table.name));
  return others.length > 0 ? passes : ts`${runtime.soleTable}(${passes}, ${only!})`;
}
