import { type Event, EVENT_ID, getScalarValue, parseEvents, SCALAR_STYLE } from 'js-yaml';
import { MAX_DEPTH, type Tree, type TreeBuilder } from './tree-builder.js';

type NodeEvent = Exclude<Event, { type: typeof EVENT_ID.DOCUMENT | typeof EVENT_ID.POP }>;

function eventsOf(text: string): Event[] | undefined {
  try {
    const events = parseEvents(text, { maxDepth: MAX_DEPTH });
    return events.some((event) => 'tagStart' in event && event.tagStart >= 0) ? undefined : events;
  } catch {
    return undefined;
  }
}

/** Negative for a value that is left out. */
function offsetOf(event: NodeEvent): number {
  if (event.type === EVENT_ID.ALIAS) return event.anchorStart;
  return event.type === EVENT_ID.SCALAR ? event.valueStart : event.start;
}

/** Undefined, with the builder untouched, for a text that has tags or is not YAML to the letter. */
export function parseStrictYaml(text: string, builder: TreeBuilder): Tree[] | undefined {
  // Last first, so that each is freed once it has been read: together they are as large as the tree.
  const events = eventsOf(text)?.reverse();
  if (!events) return undefined;

  const readChildren = (parentLine: number, paired: boolean): Tree[] => {
    const children: Tree[] = [];
    for (let event = events.pop()!; event.type !== EVENT_ID.POP; event = events.pop()!) {
      const offset = offsetOf(event as NodeEvent);
      const key = paired && children.length % 2 === 1 ? children.at(-1) : undefined;
      children.push(read(event as NodeEvent, key?.line ?? (offset < 0 ? parentLine : builder.lineAt(offset))));
    }
    return children;
  };

  const read = (event: NodeEvent, line: number): Tree => {
    const anchor = event.anchorStart < 0 ? '' : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return builder.alias(anchor, line);
    let tree: Tree;
    if (event.type === EVENT_ID.MAPPING) tree = builder.map(readChildren(line, true), line);
    else if (event.type === EVENT_ID.SEQUENCE) tree = builder.list(readChildren(line, false), line);
    else tree = builder.scalar(getScalarValue(text, event), event.style !== SCALAR_STYLE.PLAIN, line);
    if (anchor) builder.anchor(anchor, tree);
    return tree;
  };

  const documents: Tree[] = [];
  // Each step passes the event that opens a document.
  while (events.pop()) documents.push(...readChildren(1, false));
  return documents;
}
