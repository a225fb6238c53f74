"""Open a report's pages in Chromium, offline and at a phone's width."""

import shutil

import pytest

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")

# Loading plotly.js costs more than drawing, so the later pages of a folder use the first one's.
SHOW = """([html, script]) => {
    const page = new DOMParser().parseFromString(html, 'text/html');
    document.querySelector('main').replaceWith(page.querySelector('main'));
    new Function(script)();
}"""


def browse(pages):
    """What is wrong with them, and how many charts they drew."""
    from playwright.sync_api import sync_playwright

    problems, charts, opened = [], 0, {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_context(viewport={"width": 390, "height": 800}, offline=True).new_page()
        tab.on("console", lambda note: problems.append(note.text))
        tab.on("pageerror", lambda error: problems.append(str(error)))
        tab.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))
        for page in pages:
            if page.parent in opened:
                tab.evaluate(SHOW, [page.read_text("utf-8"), opened[page.parent]])
            else:
                tab.goto(page.as_uri(), timeout=120_000)
                script = tab.evaluate("[...document.scripts].at(-1).getAttribute('src')")
                opened[page.parent] = (page.parent / script).read_text("utf-8")
            drawn = tab.evaluate(
                """[...document.querySelectorAll('.plot')].map(plot => [plot.ariaLabel,
                    plot.querySelectorAll('.js-line, .point, .hm').length > 0
                    && plot.data.some(trace => trace.y.some(y => y !== null))])"""
            )
            charts += len(drawn)
            problems += [f"{page.name}: {title} is empty" for title, full in drawn if not full]
            if tab.evaluate("document.documentElement.scrollWidth") > 390:
                problems.append(f"{page.name} is wider than the screen")
        browser.close()
    return problems, charts
