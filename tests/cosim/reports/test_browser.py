"""A run's page in headless Chromium. Any console message, error, dialog or request fails a test."""

import json
import shutil

import numpy as np
import pytest

import cosim
from tests.cosim.reports.cases import BRICK_MAP, CASES, HOSTILE, assert_is_text, brick_fmu, result_of

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

PHONE, DESK = {"width": 320, "height": 640}, {"width": 1200, "height": 900}
DART_BLUE, SECOND_ORANGE, TYRE = [0, 114, 178], [230, 159, 0], [34, 34, 34]

PIXELS = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const found = [];
  for (let i = 0; i < data.length / 4; i++)
    if (data[4 * i + 3] > 200 && colour.every((part, j) => Math.abs(data[4 * i + j] - part) < 6)) found.push(i);
  return JSON.stringify(found.map((i) => [i % canvas.width, Math.floor(i / canvas.width)]));
}"""


@pytest.fixture(scope="module")
def tab():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--no-sandbox"])
        page, complaints = browser.new_page(offline=True), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda request: request.is_navigation_request() or complaints.append(request))
        yield page, complaints
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    page, complaints = tab

    def open_page(html, size=DESK):
        (tmp_path / "report.html").write_text(html, encoding="utf-8")
        page.set_viewport_size(size)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    complaints.clear()
    yield open_page
    # Reading pixels, as these tests do, draws a hint about speed.
    assert not [complaint for complaint in complaints if "willReadFrequently" not in str(complaint)]


def readings(page, signal):
    texts = page.locator(f"#{signal} .readings span:visible").all_text_contents()
    return [float(text.replace("−", "-").replace("–", "nan")) for text in texts]


def pixels(page, canvas, colour):
    """Where a colour is, with x to the right and y up."""
    return np.reshape(json.loads(page.eval_on_selector(canvas, PIXELS, colour)), (-1, 2)) * [1, -1]


def tilt(points):
    """Of their long axis, in degrees anticlockwise."""
    x, y = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, 1]
    return np.degrees(np.arctan(y / x))


def sample(page):
    return int(page.input_value("#time"))


@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_run_is_drawn_and_fits_a_phone(show, case):
    result, outcome = result_of(case), CASES[case][2]
    assert result.summary["outcome"] == outcome
    page = show(result.page(), PHONE)
    assert outcome in page.text_content(".verdict")
    for key in ("Home", "End"):
        page.press("#time", key)
        assert readings(page, "pitch") == pytest.approx([result.trace.pitch_deg[sample(page)]], abs=0.051)
        assert len(pixels(page, "#side", DART_BLUE)) > 1000
    assert len(pixels(page, "#overview", DART_BLUE))
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_keys_and_dragging_scrub_through_the_trace(show):
    result, other = result_of("banked"), result_of("banked", "tobb")
    page = show(result.page({"tobb": other}))
    assert readings(page, "pitch")[0] == pytest.approx(result.summary["landing"]["pitch_deg"], abs=0.051)
    page.press("#takeoff", "Enter")
    assert readings(page, "speed")[0] == pytest.approx(result.summary["takeoff"]["speed_mps"], abs=0.056)
    takeoff, car = sample(page), pixels(page, "#overview", TYRE).mean(axis=0)
    page.press("#time", "ArrowRight")
    assert sample(page) == takeoff + 1

    page.locator("#pitch").scroll_into_view_if_needed()
    box = page.locator("#pitch canvas").bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 230, box["y"] + 50)
    page.mouse.up()
    assert page.locator("#pitch .cursor").bounding_box()["x"] == pytest.approx(box["x"] + 230, abs=2)
    for signal, column in (("pitch", "pitch_deg"), ("pitchRate", "pitch_rate_dps"), ("roll", "roll_deg")):
        expected = [run.trace[column][sample(page)] for run in (result, other)]
        assert readings(page, signal) == pytest.approx(expected, abs=0.051)
    assert pixels(page, "#overview", TYRE)[:, 0].mean() > car[0] + 100

    page.select_option("#span", "all")
    page.press("#time", "Home")
    assert sample(page) == 0


def test_it_plays_to_the_end_and_a_law_can_be_switched_off(show):
    result, other = result_of("air"), result_of("air", "none")
    page = show(result.page({"none": other}))
    page.select_option("#rate", "1")
    page.press("#time", "End")
    last = sample(page)
    page.press("#time", "PageDown")
    assert sample(page) < last
    page.press("#time", "Space")
    playwright.expect(page.locator("#time")).to_have_value(str(last))
    playwright.expect(page.locator("#play")).to_have_text("Play")

    assert len(pixels(page, "#pitch canvas", SECOND_ORANGE))
    page.get_by_label("none").press("Space")
    assert not len(pixels(page, "#pitch canvas", SECOND_ORANGE))
    assert readings(page, "pitch") == pytest.approx([result.trace.pitch_deg[last]], abs=0.051)
    page.get_by_label("dart").uncheck()
    assert readings(page, "pitch") == []
    page.get_by_label("none").check()
    assert len(pixels(page, "#side", SECOND_ORANGE)) > 1000


@pytest.mark.parametrize(("axis", "view", "sign"), [("pitch", "#side", 1), ("roll", "#rear", -1), ("yaw", "#top", 1)])
def test_the_car_is_drawn_at_its_attitude(show, axis, view, sign):
    result = cosim.run("free-fall", {"launch.height_m": 5, f"launch.{axis}_deg": 20})
    page = show(result.page())
    page.press("#time", "Home")
    # From the side, the axle that hangs lower tilts the line through the wheels.
    hang = (result.trace.travel_fl_m[0] - result.trace.travel_rl_m[0]) / result.scenario.vehicle.wheelbase_m
    expected = sign * 20 + (np.degrees(np.arctan(hang)) if axis == "pitch" else 0)
    assert tilt(pixels(page, view, TYRE)) == pytest.approx(expected, abs=1.5)


def test_wheels_turn_forwards_by_their_speed_and_steer_to_the_left(show):
    page = show(cosim.run("free-fall", {"launch.wheel_speed_radps": 50 * np.pi}).page())
    page.press("#time", "Home")
    for quarter_turn in ([0, 1], [1, 0], [0, -1]):
        mark = pixels(page, "#side", [255, 255, 255]).mean(axis=0)
        tyre = pixels(page, "#side", TYRE)
        offset = mark - (tyre.min(axis=0) + tyre.max(axis=0)) / 2
        assert offset / np.hypot(*offset) == pytest.approx(quarter_turn, abs=0.2)
        page.press("#time", "ArrowRight")

    page = show(cosim.run("free-fall", {"launch.height_m": 5, "controller.steer_deg": 25}).page())
    tyres = pixels(page, "#top", TYRE)
    front_left = tyres[(tyres > tyres.mean(axis=0)).all(axis=1)]
    assert tilt(front_left) == pytest.approx(25, abs=3)


def test_a_foreign_plants_gaps_are_shown_as_gaps_and_text_stays_text(show, brick_library, tmp_path):
    plant = brick_fmu(brick_library, tmp_path)
    result = cosim.run("free-fall", HOSTILE, plant=plant, plant_map=BRICK_MAP)
    page = show(result.page({HOSTILE["name"]: result, "other": ValueError(HOSTILE["description"])}), PHONE)
    assert np.isnan(readings(page, "torque")).tolist() == [True, True]
    assert page.locator("tr:has(td)").first.locator("td").last.text_content() == "–"
    for selector in ("title", "h1", ".laws label:last-child"):
        assert_is_text(page.text_content(selector), "name")
    for selector in (".description", "td[colspan]"):
        assert_is_text(page.text_content(selector), "description")
    assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
