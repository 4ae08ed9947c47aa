"""What every page must pass, on a laptop and on a phone."""

from axe_playwright_python.sync_playwright import Axe

LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}
_STANDARDS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
# The other rules do not depend on the width.
_ON_A_PHONE = ["scrollable-region-focusable", "target-size"]
_OVERFLOW = """() => {
    const width = document.documentElement.clientWidth;
    if (document.documentElement.scrollWidth <= width) return null;
    const sticksOut = it => it.getBoundingClientRect().right > width && !it.closest(".scroll");
    const culprit = [...document.querySelectorAll("body *")].findLast(sticksOut);
    return (culprit ?? document.body).outerHTML.slice(0, 120);
}"""


def _violations(page, kind, values):
    options = {"runOnly": {"type": kind, "values": values}, "resultTypes": ["violations"]}
    for each in Axe().run(page, options=options).response["violations"]:
        yield f"{each['id']}: {each['help']}: {each['nodes'][0]['html'][:120]}"


def faults_of(page, path, picture=None):
    """Opens the page. `picture` is called at each width."""
    faults = []

    def note(message):
        if message.type in ("error", "warning"):
            faults.append(f"console: {message.text}")

    def note_crash(error):
        faults.append(f"script: {error}")

    page.on("console", note)
    page.on("pageerror", note_crash)
    page.set_viewport_size(LAPTOP)
    if not (response := page.goto(path)).ok:
        faults.append(f"status {response.status}")
    for size, rules in ((LAPTOP, ("tag", _STANDARDS)), (PHONE, ("rule", _ON_A_PHONE))):
        page.set_viewport_size(size)
        found = list(_violations(page, *rules))
        if culprit := page.evaluate(_OVERFLOW):
            found.append(f"it scrolls sideways: {culprit}")
        faults += [f"at {size['width']} px, {each}" for each in found]
        if picture:
            picture(size["width"])
    page.remove_listener("console", note)
    page.remove_listener("pageerror", note_crash)
    return faults
