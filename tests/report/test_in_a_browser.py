"""Each kind of report, opened in Chromium: its figures show, and it asks for nothing."""

import shutil
from pathlib import Path

import pytest
from playwright import sync_api

ROOT = Path(__file__).parents[2]
STORED, MODELS = ROOT / "tests/data/stored", ROOT / "models"
COMMANDS = {
    **{path.stem: ["predict", path] for path in sorted(STORED.glob("*.nc"))},
    "rainflow": ["run", MODELS / "rainflow.toml"],
    "reliability": ["run", MODELS / "reliability.toml"],
    "paper": ["loads", ROOT / "bayes_extremes/data/newlyn_surge.csv", "--value", "surge_m"],
    "batch": ["batch", MODELS / "rainflow.toml", ROOT / "bayes_extremes/data/simulated_sea.csv"],
}
COMMANDS["paper"] += ["--step", "15h", "--method", "paper"]
# How many colours an image has once drawn: a broken or blank one has at most one.
COLOURS = """image => {
  const pen = new OffscreenCanvas(200, 100).getContext("2d");
  pen.drawImage(image, 0, 0, 200, 100);
  const pixels = new Uint32Array(pen.getImageData(0, 0, 200, 100).data.buffer);
  return image.clientHeight && new Set(pixels).size;
}"""


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    with sync_api.sync_playwright() as driver:
        path = next(filter(None, map(shutil.which, names)), driver.chromium.executable_path)
        if not Path(path).exists():
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")
        yield driver.chromium.launch(executable_path=path)


@pytest.mark.parametrize("kind", COMMANDS)
def test_figures_show_and_nothing_is_requested(browser, command, tmp_path, kind):
    status = command(*COMMANDS[kind], "--out", tmp_path)[0]
    (path,) = tmp_path.glob("*.html")
    page, requests, complaints = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))  # what the policy blocked
    page.goto(path.as_uri())
    headline = page.locator(".headline").inner_text()
    assert headline.endswith(".") and ". " not in headline and any(map(str.isdigit, headline))
    for folded in page.locator("details").all():
        assert folded.locator("table").is_visible() == (status == 3)  # open unless it converged
        folded.evaluate("element => element.open = true")
    colours = [image.evaluate(COLOURS) for image in page.locator("img").all()]
    assert colours and min(colours) > 20
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert not complaints
