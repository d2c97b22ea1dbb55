"""What a person does on the pages that open an account."""

from playwright.sync_api import expect

from tests.cast import PASSWORD

NEW_PASSWORD = "a rather different passphrase entirely"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return page.get_by_label(label, exact=True)


def sign_in(page, email, password=PASSWORD):
    field(page, "Email").fill(email)
    field(page, "Master password").fill(password)
    button(page, "Sign in").click()


def choose_password(page, password, label="Master password"):
    field(page, label).fill(password)
    field(page, "Type it again").fill(password)


def save_kit(page):
    code = page.locator("#kit-code").inner_text()
    page.get_by_label("I have saved my recovery kit").check()
    button(page, "Continue").click()
    return code


def register(page, name, password=PASSWORD):
    field(page, "Your name").fill(name)
    choose_password(page, password)
    button(page, "Join team").click()
    return save_kit(page)


def expect_unlocked(page):
    expect(page.get_by_role("navigation", name="Main")).to_be_visible()
    expect(page.locator("dialog.unlock-dialog")).to_have_count(0)


def from_account_menu(page, name):
    page.get_by_role("button", name="Account:").click()
    page.locator("#account-menu").get_by_text(name, exact=True).click()


def record_requests(page):
    """Gives a list that grows by the address, headers and body of each request from this profile."""
    sent = []
    page.context.on(
        "request",
        lambda request: sent.append(
            f"{request.url} {request.headers} ".encode() + (request.post_data_buffer or b"")
        ),
    )
    return sent
