/** The one element that a template is known to hold. */
export function find<T extends Element = HTMLElement>(root: ParentNode, selector: string): T {
  const found = root.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

export function findAll<T extends Element = HTMLElement>(root: ParentNode, selector: string): T[] {
  return [...root.querySelectorAll<T>(selector)];
}

/** Makes an element. Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function icon(name: string): HTMLElement {
  const made = document.createElement("svg-icon");
  made.setAttribute("name", name);
  return made;
}

/** A copy of the first element in a `<template>`. */
export function fromTemplate<T extends HTMLElement = HTMLElement>(root: ParentNode, selector: string): T {
  return document.importNode(find<T>(find<HTMLTemplateElement>(root, selector).content, "*"), true);
}

/** Handles an event for everything under `root` that matches, now or after a swap. */
export function delegate<Type extends keyof HTMLElementEventMap>(
  root: EventTarget,
  type: Type,
  selector: string,
  handle: (target: HTMLElement, event: HTMLElementEventMap[Type]) => void,
): void {
  root.addEventListener(type, (event) => {
    const target = event.target instanceof Element && event.target.closest<HTMLElement>(selector);
    if (target) handle(target, event as HTMLElementEventMap[Type]);
  });
}

export function notice(tone: string, iconName: string, ...text: (Node | string)[]): HTMLElement {
  return element("div", { className: `notice ${tone}` }, icon(iconName), element("p", {}, ...text));
}
