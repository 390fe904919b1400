"""Fills in the console's dialog. A field is named by its label, with underscores for spaces."""

from playwright.sync_api import expect


def submit(page, verb, **fields):
    dialog = page.get_by_role("dialog")
    for label, value in fields.items():
        dialog.get_by_label(label.replace("_", " ")).first.fill(value)
    dialog.get_by_role("button", name=verb).click()
    return dialog


def do(page, button, verb=None, **fields):
    page.locator("main").get_by_role("button", name=button, exact=True).first.click()
    expect(submit(page, verb or button, **fields)).to_be_hidden()
