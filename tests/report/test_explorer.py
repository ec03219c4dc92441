"""The network explorer, used in Chromium as a reader would use it."""

from dataclasses import replace

import numpy as np
import pytest
from browser import opened
from made_up import made_up_estimates
from playwright.sync_api import expect
from written_down import five_units, with_links, with_roles

from spillbreak.estimator.core.values import Network
from spillbreak.plots.style import new_figure
from spillbreak.report.fit.explorer import network_explorer
from spillbreak.report.page.page import Details, Figure, Page, Section

NAMES = ("</script><b>", "&amp; $x$", "%{x} '\"", "1e3", "2020-01-01")


def written(folder, **fits):
    """Each fit's explorer in a folded section, as a study's report has them."""
    sections = [Section(tag, [network_explorer(fit, f"-{tag}")], True) for tag, fit in fits.items()]
    return Page("Explorers", sections).write(folder)


def unfolded(page, tag):
    page.get_by_role("heading", name=tag).click()
    explorer = page.locator(f"#explorer-{tag}")
    explorer.scroll_into_view_if_needed()
    expect(explorer).not_to_have_attribute("aria-busy", "true", timeout=60_000)
    return explorer


def rows(explorer):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return explorer.locator("tbody tr").evaluate_all(cells)


def ticks(explorer, axis):
    return explorer.locator(f".matrix .{axis}tick").all_text_contents()


def middle(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pointed_at(explorer, source, receiver):
    """What the reader is told where the column and the row with these names meet."""
    explorer.locator(".matrix").scroll_into_view_if_needed()
    column = explorer.locator(".matrix .xtick").nth(ticks(explorer, "x").index(source))
    row = explorer.locator(".matrix .ytick").nth(ticks(explorer, "y").index(receiver))
    anchor = """tick => {
        const at = tick.firstChild.transform.baseVal[0].matrix.e;
        return tick.ownerSVGElement.getBoundingClientRect().x + at;
    }"""
    explorer.page.mouse.move(column.evaluate(anchor), middle(row)[1])
    lines = explorer.locator(".matrix .hovertext .line")
    expect(lines.first).to_have_text(f"{source} → {receiver}")
    return lines.all_text_contents()[1:]


@pytest.mark.slow
def test_a_reader_explores_5_24_and_200_units(tmp_path):
    path = written(
        tmp_path, five=five_units(NAMES), roles=roles_of_24(), large=sized_200(), empty=no_links()
    )
    with opened(path) as page:
        explore_five(unfolded(page, "five"))
        explore_roles(unfolded(page, "roles"))
        explore_large(unfolded(page, "large"))
        empty = unfolded(page, "empty")
        expect(empty.get_by_role("status")).to_contain_text("0 links and 0 own effects")
        assert ticks(empty, "x") == ["A", "B", "C"]
        page.emulate_media(media="print")
        assert page.locator(".explorer:visible").count() == 0


def explore_five(explorer):
    a, b, c, d, _ = NAMES
    keys, status = explorer.page.keyboard, explorer.get_by_role("status")
    assert ticks(explorer, "x") == ticks(explorer, "y")[::-1] == list(NAMES)
    expect(status).to_have_text("3 links and 1 own effect pass the threshold.")
    assert pointed_at(explorer, d, a) == [
        *["Effect: 0.5", "95% interval: 0.25 to 0.75", "Probability: 0.700"],
        "q-value: 0.120",  # Two of the five likeliest links are false with a chance of 0.3.
    ]
    assert pointed_at(explorer, a, c)[0] == "Effect: −1"
    assert pointed_at(explorer, a, b)[0] == "Effect: 2"

    explorer.get_by_label("Regime").focus()
    for key in ["ArrowDown", "Tab", "ArrowDown"]:
        keys.press(key)
    expect(status).to_contain_text(f"{a} sends 1 link and receives 1.")
    assert [row[:3] for row in rows(explorer)] == [[a, b, "1"], [d, a, "0.5"]]
    listed = explorer.locator(".effects .ytick").all_text_contents()
    assert listed == ["Sends", f"{a} → {b}", "Receives", f"{d} → {a}"]
    for key in ["ArrowUp", "Tab", "End"]:
        keys.press(key)
    assert [row[:2] for row in rows(explorer)] == [[a, b]]
    keys.press("Home")
    expect(explorer.get_by_label("Probability at least")).to_have_attribute("aria-valuetext", "0.1")
    assert rows(explorer)[-1][:3] == [c, d, "0 (not reported as a link)"]


def roles_of_24():
    units = [f"A very long name of region {at}" for at in range(24)]
    fit = made_up_estimates(units, x_names=("rd(-1)", "rd(-2)"))
    effect = np.zeros((2, 24, 24, 2))
    effect[:, 6:, 0, 0], effect[:, 23, 5, 1] = 1, -4
    return with_links(with_roles(fit, slice(6), slice(6, 24)), effect)


def explore_roles(explorer):
    columns, lines = ticks(explorer, "x"), ticks(explorer, "y")[::-1]
    assert [int(name.split()[-1]) for name in columns + lines] == list(range(24))
    assert columns == [f"A very long name of region {at}" for at in range(6)]
    assert explorer.locator(".effects .ytick").nth(1).text_content() == f"{columns[0]} → {lines[0]}"
    expect(explorer.locator(".matrix .point")).to_have_count(18)
    explorer.get_by_label("Covariate").select_option(label="rd(-2)")
    explorer.page.mouse.move(*middle(explorer.locator(".matrix .point")))
    expect(explorer.locator(".hovertext")).to_contain_text("5 → A very long name of region 23")
    explorer.page.mouse.down()
    explorer.page.mouse.up()
    expect(explorer.get_by_role("status")).to_contain_text("region 5 sends 1 link and receives 0.")


def sized_200():
    """Unit 7 sends to all others, and each unit sends to the next. It has no probabilities."""
    effect = np.roll(np.eye(200), 1, axis=0) / 2
    effect[:, 7] = 2 * (np.arange(200) != 7)
    fit = made_up_estimates([f"u{at}" for at in range(200)], breaks=())
    return replace(fit, network=Network(effect[None, ..., None]))


def explore_large(explorer):
    status, mouse = explorer.get_by_role("status"), explorer.page.mouse
    expect(status).to_contain_text("398 links")
    explorer.get_by_label("Unit").select_option(label="u7")
    expect(status).to_contain_text("u7 sends 199 links and receives 1.")
    explorer.get_by_label("Size of effect at least").press("End")
    expect(status).to_contain_text("u7 sends 199 links and receives 0.")

    assert "u7" not in ticks(explorer, "x")
    explorer.locator(".matrix").scroll_into_view_if_needed()
    area = explorer.locator(".matrix .nsewdrag").bounding_box()
    mouse.move(area["x"] + 2, area["y"] + 2)
    mouse.down()
    mouse.move(area["x"] + area["width"] / 12, area["y"] + area["height"] / 12, steps=3)
    mouse.up()
    expect(explorer.locator(".matrix .xtick").get_by_text("u7", exact=True)).to_be_visible()
    zoomed = ticks(explorer, "x")
    explorer.get_by_label("Size of effect at least").press("Home")
    assert ticks(explorer, "x") == zoomed
    assert pointed_at(explorer, "u7", "u11") == ["Effect: 2"]


def no_links():
    return with_links(made_up_estimates("ABC"), np.zeros((2, 3, 3, 1)))


@pytest.mark.slow
def test_without_javascript_only_the_static_figure_shows(tmp_path):
    blocks = [
        network_explorer(five_units()),
        Figure("f", "F", lambda: new_figure().subplots().figure),
    ]
    path = Page("A", [Section("B", blocks), Section("C", ["Words."])]).write(tmp_path)
    with opened(path, java_script_enabled=False) as page:
        assert page.locator("img").is_visible() and not page.locator(".explorer").is_visible()
        assert page.locator("nav a:visible").all_inner_texts() == ["B", "C"]


def swipe_up(plot):
    """How far the page scrolls when a finger is drawn over the plot."""
    page, box = plot.page, plot.locator(".nsewdrag")
    plot.evaluate("plot => plot.scrollIntoView()")
    start, (x, y) = page.evaluate("scrollY"), middle(box)
    session = page.context.new_cdp_session(page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 6]):
        points = [{"x": x + 4 * step, "y": y - 12 * step}]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_timeout(200)  # A finger that rests before it lifts does not fling the page.
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    return page.evaluate("scrollY") - start


@pytest.mark.slow
def test_on_a_phone_the_contents_lead_to_the_explorer_and_a_swipe_over_it_scrolls(tmp_path):
    folded = Section("A", [Details("B", [network_explorer(five_units())])], folded=True)
    path = Page("C", [folded, Section("D", ["Words."] * 40)]).write(tmp_path)
    with opened(path, 390, 700, has_touch=True, is_mobile=True) as page:
        page.get_by_role("link", name="Explore the network").tap()
        explorer = page.locator(".explorer")
        expect(explorer).to_be_in_viewport()
        expect(explorer).not_to_have_attribute("aria-busy", "true", timeout=60_000)
        matrix = explorer.locator(".matrix")
        assert swipe_up(explorer.locator(".effects")) > 30 and swipe_up(matrix) > 30

        matrix.scroll_into_view_if_needed()
        page.touchscreen.tap(*middle(matrix.locator(".point").first))
        expect(explorer.get_by_role("status")).to_contain_text("E sends 0 links")
        matrix.locator("[data-title=Zoom]").tap()
        assert swipe_up(matrix) == 0
        expect(matrix.locator(".ytick")).not_to_have_count(5)
        assert swipe_up(matrix) > 30


def test_a_page_holds_the_library_once_and_only_pairs_worth_showing():
    def size(*fits):
        return len(Page("A", [Section("B", [network_explorer(fit) for fit in fits])]).html())

    sparse = made_up_estimates([f"u{at}" for at in range(200)], breaks=())
    sparse = with_links(sparse, sparse.network.effect)
    small = size(five_units())
    assert size() < 20_000 and small < 2_200_000
    assert size(five_units(), sparse) < small + 50_000

    dense = replace(sparse.network, probability=np.linspace(0, 1, 200**2).reshape(1, 200, 200, 1))
    data = network_explorer(replace(sparse, network=dense)).data()
    kept = np.array(data["links"][0][0])[:, data["fields"].index("probability")]
    assert (len(kept), kept.min()) == (3000, 0.925) and "3,000 likeliest" in data["note"]
