"""What the journeys through the import, export and health pages share."""

STRONG = "x7#Lq9!vTz2@Wm5$"


def choose(page, text, encoding="utf-8"):
    file = {"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode(encoding)}
    page.get_by_label("File to import").set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def rows(page, section):
    return page.get_by_role("region", name=section).locator("tbody tr")


def stored(person):
    return {
        each.overview["title"]: each
        for each in person.entries.open_many([row.id for row in person.entries.all()])
    }


def folder_paths(person):
    return sorted("/".join(folder["path"]) for folder in person.api.get("/vaults")["folders"])


def export(page, format, password=None):
    page.wait_for_selector("transfer-page:not([inert]) export-form")
    page.get_by_label(format).check()
    with page.expect_download() as download:
        if password:
            page.get_by_label("Password for the file").fill(password)
            page.get_by_label("Type it again").fill(password)
        press(page, "Export")
        if not password:
            press(page, "Export unencrypted")
    return download.value.path()
