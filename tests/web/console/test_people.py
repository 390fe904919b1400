"""Signing in and out, and what each role is offered."""

import pytest
from playwright.sync_api import expect

from tests.support.browsing import arcing
from tests.support.people import ROLES, Team
from tests.support.running import Node
from tests.support.services.single_sign_on import IdentityProvider, SignOnProxy

pytestmark = pytest.mark.services


@pytest.fixture
def team(screen):
    screen.expecting("401")
    with Team() as team:
        team.node.post(arcing("T1"))
        yield team


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


@pytest.mark.parametrize(
    ("role", "offered"),
    [("viewer", []), ("operator", ["Assign"]), ("engineer", ["Edit", "Delete", "Assign"])],
)
def test_a_role_is_offered_only_what_it_may_do(screen, team, role, offered):
    sign_in(page := screen.open(team.node, "asset", name="T1"), team.tokens[role])
    expect(screen.panel("On record")).to_be_visible()
    buttons = page.get_by_role("button").all_inner_texts()
    assert [each for each in buttons if each in ("Edit", "Delete", "Assign")] == offered


def test_an_operator_acts_under_their_own_name_and_is_not_asked_for_one(screen, team):
    sign_in(page := screen.open(team.node, "alerts"), team.tokens["operator"])
    page.get_by_role("button", name="Acknowledge all").click()
    expect(page.get_by_label("Your name")).to_have_count(0)
    page.get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
    expect(page.locator("main")).to_contain_text(f"Acknowledged by {ROLES['operator']}")


def test_an_administrator_adds_a_token_and_revoking_it_clears_its_screen(screen, team):
    sign_in(page := screen.open(team.node, "tokens"), team.tokens["administrator"])
    page.get_by_role("button", name="Add a token").click()
    page.get_by_label("Name").fill("Mo")
    page.get_by_label("Name").press("Enter")
    token = page.get_by_role("dialog").locator("code").inner_text()
    page.get_by_role("dialog").get_by_role("button", name="Close").click()
    (other := page.context.new_page()).goto(team.node.url)
    sign_in(other, token)
    page.get_by_role("row", name="Mo").get_by_role("button", name="Revoke").click()
    page.get_by_role("dialog").get_by_role("button", name="Revoke").click()
    expect(other.get_by_label("Token")).to_be_visible()
    expect(other.locator("body")).not_to_contain_text("T1")


def test_signing_out_clears_every_tab_at_once_with_the_service_down(screen, team):
    sign_in(first := screen.open(team.node), team.tokens["operator"])
    (second := first.context.new_page()).goto(f"{team.node.url}/#/alerts")
    sign_in(second, team.tokens["engineer"])
    second.get_by_role("button", name="Acknowledge all").click()
    screen.expecting("net::ERR_")
    team.node.stop()
    first.get_by_role("button", name="Sign out").click()
    for tab in (first, second):
        expect(tab.get_by_label("Token")).to_be_visible()
        assert "T1" not in tab.content()
        assert "gv_" not in tab.evaluate("JSON.stringify([localStorage, sessionStorage])")


def test_single_sign_on_through_the_proxy_and_out_again_in_every_tab(browser):
    secret, name = "proxy-0123456789abcdef", "isla@example.com"
    with (
        Node(
            "--sso-secret",
            secret,
            "--sso-role",
            "*=operator",
            "--write-token",
            secret[::-1],
            token=secret[::-1],
        ) as node,
        IdentityProvider({name: []}) as provider,
        SignOnProxy(provider, node.url, secret) as proxy,
        browser.new_context() as context,
    ):
        node.wait_ready().post(arcing("T1"))
        # The provider's login page asks another site for its styles, so it is not opened.
        login = context.request.get(f"{proxy.url}/oauth2/start")
        assert context.request.post(login.url, form={"sub": name}).ok
        tabs = [context.new_page() for _ in range(2)]
        for tab in tabs:
            tab.goto(f"{proxy.url}/#/alerts")
        tabs[0].get_by_role("button", name="Acknowledge all").click()
        tabs[0].get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
        expect(tabs[1].locator("main")).to_contain_text(f"Acknowledged by {name}")
        tabs[0].get_by_role("button", name="Sign out").click()
        expect(tabs[1].get_by_role("heading", name="Signed out")).to_be_visible()
        expect(tabs[0].get_by_role("button", name="Sign in with")).to_be_visible()
        assert context.request.get(f"{proxy.url}/api/v1/status").status == 401
