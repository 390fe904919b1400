// The dialogs that record work on an asset: its owner, a note, what was found, and a monitor that is gone.

import { get, post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { countOf } from "../core/format.js";
import { OUTCOMES, ruleName } from "../core/words.js";
import { nameAndReasonFields, nameField, openForm } from "../parts/dialog.js";
import { URGENCY_SEVERITY } from "../parts/marks.js";
import { field } from "../parts/panel.js";

/** The page shows the change by the time that the dialog closes. */
export const postAndShow = (path, body, { refresh }) => post(path, body).then(refresh);

const textArea = (attributes) => h("textarea", { name: "text", rows: 3, maxlength: 2000, ...attributes });
const optionalText = (name, value) => h("input", { name, value: value ?? "", maxlength: 200 });

export function askToAssign({ asset, owner, work_order }, context) {
  openForm(
    {
      title: `Assign: ${asset}`,
      verb: "Assign",
      submit: (values) => postAndShow("work/assign", { asset, ...values }, context),
    },
    h(
      "p.muted",
      "They own all of its work until its last action is closed. Leave the owner empty for nobody.",
    ),
    field("Owner", optionalText("owner", owner)),
    field("Work order (optional)", optionalText("work_order", work_order)),
    nameField(),
  );
}

export function askForNote(asset, context, value = "") {
  function submit(values) {
    if (!values.text) throw new Error("Write the note.");
    return postAndShow("work/note", { asset, ...values }, context);
  }
  openForm(
    { title: `Add a note: ${asset}`, verb: "Add the note", submit },
    field("Note", textArea({ required: true, value })),
    nameField(),
  );
}

/** `action` is an open one. With none, the operator chooses among `past` alerts, which have resolved. */
export function askToClose(asset, action, context, past = []) {
  // What is firing as the dialog opens. The service closes nothing that changes after that.
  const firingNow = () =>
    get("alerts", { asset, limit: 1000 }).then(
      ({ items }) => items,
      () => null,
    );
  let seen = firingNow();

  async function submit({ alert, text, ...values }, form) {
    const { rule, subject } = action ?? past[alert];
    const alerts = (await seen)?.map(({ id }) => id);
    try {
      await postAndShow(
        "work/close",
        { asset, rule, subject, alerts, text: text || undefined, ...values },
        context,
      );
    } catch (error) {
      if (error.status !== 409) throw error;
      const news = (await (seen = firingNow())).filter(({ id }) => !alerts.includes(id));
      render(
        form.querySelector(".details"),
        news.map(({ message }) => h("p", message)),
      );
      throw new Error("This has changed since you opened it. Read it, and press the button again.");
    }
  }

  const days = action && context.status.scales.reopening_days[URGENCY_SEVERITY[action.urgency]];
  const outcome = ([value, words]) =>
    h("label.check", h("input", { type: "radio", name: "outcome", value, required: true }), words);
  openForm(
    {
      title: `${action ? "Close the action" : "What was found"}: ${asset}`,
      verb: action ? "Close the action" : "Record it",
      submit,
    },
    action
      ? [
          h("div.details", h("p", action.why)),
          h(
            "p.muted",
            `It leaves the list. It comes back if it gets worse, or if its alert is still firing in ${countOf(days, "day")}.`,
          ),
        ]
      : [
          field(
            "Alert",
            h(
              "select",
              { name: "alert" },
              past.map((each, value) => h("option", { value }, ruleName(each))),
            ),
          ),
          h("div.details"),
        ],
    h("fieldset", h("legend", "Was the alert right?"), [...OUTCOMES].map(outcome)),
    field("What was found (optional)", textArea()),
    nameField(),
  );
}

export function askToReopen(asset, { time }, context) {
  openForm(
    {
      title: `Reopen: ${asset}`,
      verb: "Reopen",
      submit: (values) => postAndShow("work/reopen", { asset, time, ...values }, context),
    },
    h("p.muted", "The action goes back on the list, and its outcome no longer counts."),
    nameAndReasonFields(),
  );
}

export function askToEndFeed({ asset, subject: feed }, context) {
  openForm(
    {
      title: `End the ${feed} feed of ${asset}`,
      verb: "End the feed",
      submit: (values) => postAndShow("work/end-feed", { asset, feed, ...values }, context),
    },
    h(
      "p.muted",
      "For a monitor that is gone for good. Its alert resolves and its readings stay. A new reading starts the feed again.",
    ),
    nameAndReasonFields(),
  );
}
