import { parseXml, XmlElement, XmlError } from "@rgrove/parse-xml";
import { Refusal } from "../reading.ts";

export type { XmlElement };

/** The parser loads no external entities, and expands none that a document defines. */
export function parseKeePassXml(xml: string): XmlElement {
  let root: XmlElement | null;
  try {
    root = parseXml(xml.trimStart()).root;
  } catch (error) {
    const where = error instanceof XmlError ? ` near line ${error.line}` : "";
    throw new Refusal(`The file starts as XML, but is damaged or cut short${where}. Export it again.`);
  }
  if (root?.name !== "KeePassFile")
    throw new Refusal("This XML file is not an export from KeePass 2 or KeePassXC.");
  return root;
}

export function children(parent: XmlElement | undefined, name?: string): XmlElement[] {
  return (parent?.children ?? []).filter(
    (node): node is XmlElement => node instanceof XmlElement && (name === undefined || node.name === name),
  );
}

export function child(parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((element, name) => children(element, name)[0], parent);
}

export function textAt(parent: XmlElement | undefined, ...path: string[]): string {
  return child(parent, ...path)?.text ?? "";
}

export function isSet(element: XmlElement, attribute: string): boolean {
  return element.attributes[attribute]?.toLowerCase() === "true";
}

/** In document order. */
export function descendants(
  parent: XmlElement,
  test: (element: XmlElement) => boolean,
  found: XmlElement[] = [],
): XmlElement[] {
  for (const element of children(parent)) {
    if (test(element)) found.push(element);
    descendants(element, test, found);
  }
  return found;
}
