"""What every page must pass, on a laptop and on a phone."""

from axe_playwright_python.sync_playwright import Axe

LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}
_STANDARDS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
# The other rules do not depend on the width.
_ON_A_PHONE = ["scrollable-region-focusable", "target-size"]
_OURS = {"exclude": ["#swagger-ui > *"]}  # Swagger UI draws itself
_OVERFLOW = """() => {
    const width = document.documentElement.clientWidth;
    if (document.documentElement.scrollWidth <= width) return null;
    const sticksOut = it => it.getBoundingClientRect().right > width && !it.closest(".scroll");
    const culprit = [...document.querySelectorAll("body *")].findLast(sticksOut);
    return (culprit ?? document.body).outerHTML.slice(0, 120);
}"""


# Checking a long table takes seconds, and its rows are mostly alike.
_THIN_OUT = """() => {
    for (const body of document.querySelectorAll("tbody")) {
        const seen = new Map();
        for (const row of [...body.rows]) {
            const kinds = [...row.querySelectorAll("*")].map(it => it.tagName + it.className);
            const shape = [...new Set(kinds)].join();
            seen.set(shape, (seen.get(shape) ?? 0) + 1);
            if (seen.get(shape) > 2) row.remove();
        }
    }
}"""
_AXE = Axe().axe_script


def _violations(page, kind, values):
    options = {"runOnly": {"type": kind, "values": values}, "resultTypes": ["violations"]}
    run = "([context, options]) => axe.run(context, options).then(found => found.violations)"
    for each in page.evaluate(run, [_OURS, options]):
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
    if "/api/" in path:
        page.locator("#swagger-ui main").wait_for()
    for size in (LAPTOP, PHONE):
        page.set_viewport_size(size)
        if culprit := page.evaluate(_OVERFLOW):
            faults.append(f"at {size['width']} px, it scrolls sideways: {culprit}")
        if picture:
            picture(size["width"])
    page.evaluate(_THIN_OUT)
    page.evaluate(_AXE)
    for size, rules in ((PHONE, ("rule", _ON_A_PHONE)), (LAPTOP, ("tag", _STANDARDS))):
        page.set_viewport_size(size)
        faults += [f"at {size['width']} px, {each}" for each in _violations(page, *rules)]
    page.remove_listener("console", note)
    page.remove_listener("pageerror", note_crash)
    return faults
