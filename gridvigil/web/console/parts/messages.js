// The words of an alert, and of what people have done about it.

import { h } from "../core/dom.js";
import { capitalised, outcomeName } from "../core/words.js";

export const isAttended = (alert) => Boolean(alert.acknowledged || alert.shelved);

/** Whether this change of an alert makes it less pressing. */
export const isCalming = ({ change }) =>
  ["resolved", "acknowledged", "shelved", "closed", "lowered"].includes(change);

/** The message without the asset and part that it opens with, since the page already shows those. */
export function messageOf({ asset, subject, message }) {
  const opening = [`${asset}: `, `${asset} ${subject.replaceAll("_", " ")}: `].find((each) =>
    message.startsWith(each),
  );
  const text = opening ? capitalised(message.slice(opening.length)) : message;
  return text.split(/`(gridvigil [^`]+)`/).map((part, place) => (place % 2 ? h("code", part) : part));
}

export const closingText = ({ by, outcome, text }) =>
  `Closed by ${by} (${outcomeName(outcome).toLowerCase()})${text ? `: ${text}` : ""}`;
