"""Each control is moved, and what is shown is compared with the command that the page gives."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

from relcalc.cli import main

pytestmark = pytest.mark.slow


class Explorer:
    def __init__(self, page, book, name):
        page.goto((book / "chapters/explore.html").as_uri())
        self.page, self.name, self.root = page, name, page.locator(f"#explorer-{name}")
        self.root.locator("dd").first.wait_for()

    def control(self, key):
        return self.root.locator(f"#{self.name}-{key.replace('_', '-')}")

    def set(self, **values):
        """Every control must change the command."""
        for key, value in values.items():
            before, control = self.command(), self.control(key)
            is_slider = control.get_attribute("type") == "range"
            (control.fill if is_slider else control.select_option)(str(value))
            assert self.command() != before, key

    def command(self):
        return shlex.split(self.root.locator("pre code").inner_text())[1:]

    def shown(self, label):
        entries = self.root.locator("dl > div").filter(has_text=re.compile(f"^{label}"))
        return entries.locator("dd").inner_text()

    def number(self, label):
        return float(self.shown(label).removesuffix(" %").replace(",", ""))

    def plotted(self, expression):
        return self.root.locator(".plot").evaluate(f"(plot) => plot.{expression}")


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_kala(page, book):
    factors = (1.27, 1.63, 1.04)
    explorer = Explorer(page, book, "kala")
    explorer.set(**dict(zip(["gamma_g", "gamma_q", "gamma_m"], factors, strict=True)))
    assert main(explorer.command()) == 0
    exact = pd.read_csv("out/kala/tables/pf_map.csv")
    assert tuple(exact.iloc[0, :3]) == factors
    assert np.ravel(explorer.plotted("data[0].z")) == pytest.approx(exact.beta, abs=0.003)
    assert explorer.number("Meets") == pytest.approx(100 * (exact.pf <= 7.2e-5).mean(), abs=0.2)
    assert explorer.number("In RC3") == pytest.approx(100 * (exact.pf <= 8.5e-6).mean(), abs=0.2)
    assert explorer.number("Below") == pytest.approx(100 * (exact.pf > 4.8e-4).mean(), abs=0.2)
    assert explorer.number("Least β") == pytest.approx(exact.beta.min(), abs=0.008)
    assert explorer.number("Greatest P") == pytest.approx(exact.pf.max(), rel=0.05)


def test_thai(page, book):
    explorer = Explorer(page, book, "thai")
    explorer.set(code="EC4", type="RB", fy_from=300, fy_to=500, fc_from=40, fc_to=90)
    explorer.set(section_from=2, section_to=4, member_from=0.5, member_to=1.5)
    assert main(explorer.command()) == 0
    (exact,) = pd.read_csv("out/thai/tables/overall.csv").to_dict("records")
    assert (exact["code"], exact["column_type"]) == ("EC4", "RB")
    assert explorer.number("Configurations") == exact["configurations"] < 7**4
    assert explorer.number("Misses") == pytest.approx(100 * exact["missed"], abs=0.051)
    for label, key in [("Least", "min"), ("Greatest", "max"), ("Mean", "mean")]:
        assert explorer.number(label) == pytest.approx(exact[key], abs=0.0052)
    assert explorer.number("CoV") == pytest.approx(exact["cov"], abs=0.0006)
    assert len(explorer.plotted("data[0].x")) == round(exact["missed"] * exact["configurations"])

    explorer.set(fy_from=700, type="CC")  # past the upper end, and to another grid of sections
    assert "[700]" in explorer.command()
    assert not [word for word in explorer.command() if "ular_slenderness" in word]


@pytest.mark.parametrize(
    ("member", "v_fy", "phi"),
    [
        ("non_compact", 0.083, 0.88),
        ("circular_long", 0.062, 0.85),
        ("hollow", 0.113, 0.95),
        ("rectangular_stub", 0.075, 0.92),
        ("composite_beam", 0.1, 0.86),
    ],
)
def test_kang(page, book, member, v_fy, phi, capsys):
    explorer = Explorer(page, book, "kang")
    explorer.set(member=member, v_fy=v_fy, phi=phi)
    assert main([*explorer.command(), "--json"]) == 0
    exact = json.loads(capsys.readouterr().out)
    assert (exact["member"], exact["v_fy"], exact["phi"]) == (member, v_fy, phi)
    assert explorer.shown("Yield tests") == str(exact["tests_needed"] or "no number")
    assert explorer.number("φ with") == pytest.approx(exact["phi_unlimited"], abs=0.001)
    if "rectangular" in member:
        assert main([*explorer.command(), "--filled", "plain", "--json"]) == 0
        plain = json.loads(capsys.readouterr().out)
        assert explorer.number("Unlimited") == pytest.approx(plain["phi_unlimited"], abs=0.001)
    labelled = "back-figured" in explorer.root.locator(".note").inner_text()
    assert labelled == (exact["origin"] == "back-figured")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("kala", {"gamma_g": 1.2, "gamma_m": 1.15}),
        ("thai", {"code": "EC4", "type": "RB", "section_from": 2, "section_to": 4, "fy_to": 500}),
        ("kang", {"member": "rectangular_long", "v_fy": 0.091, "phi": 0.85}),
    ],
)
def test_a_case_is_in_the_address_and_can_be_copied_and_reset(page, book, name, values):
    explorer = Explorer(page, book, name)
    default = explorer.command()
    explorer.set(**values)
    command, results = explorer.command(), explorer.root.locator("dl").inner_text()

    def copied(button):
        explorer.root.get_by_role("button", name=button).click()
        return page.evaluate("navigator.clipboard.readText()")

    assert shlex.split(copied("Copy command"))[1:] == command
    link = copied("Copy link")
    assert link == page.url
    page.goto("about:blank")
    page.goto(link)
    assert explorer.root.locator("dl").inner_text() == results
    assert explorer.command() == command
    explorer.root.get_by_role("button", name="Reset").click()
    assert explorer.command() == default
    assert "?" not in page.url


def test_a_link_with_values_that_are_not_on_offer_says_so(page, book):
    explorer = Explorer(page, book, "kang")
    default = explorer.command()
    page.goto(f"{page.url}?kang-member=<b>x&kang-phi=7&kang-v-fy=")
    assert explorer.command() == default
    assert "kang-member, kang-v-fy, kang-phi" in explorer.root.locator(".refusal").inner_text()


def test_by_keyboard_and_in_the_dark(page, book):
    explorer = Explorer(page, book, "kala")
    before, ink = explorer.number("Meets"), explorer.plotted("layout.font.color")
    explorer.control("gamma_g").focus()
    for key in ["Tab", "Tab", "ArrowRight", "ArrowRight"]:
        page.keyboard.press(key)
    assert "[[1.35, 1.5, 1.02]]" in explorer.command()
    assert explorer.number("Meets") > before
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert explorer.plotted("layout.font.color") != ink


def test_pictures_stand_in_where_scripts_are_off(browser, book):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((book / "chapters/explore.html").as_uri())
        pictures = page.locator(".relcalc-explorer img").all()
        assert [picture.bounding_box()["height"] > 150 for picture in pictures] == [True] * 3


def test_the_data_are_small_and_only_this_page_loads_the_library(book):
    assert (book / "explore/data.js").stat().st_size < 2e6
    pages = {path.stem: path.read_text(encoding="utf-8") for path in book.glob("chapters/*.html")}
    assert [name for name, text in pages.items() if "plotly.min.js" in text] == ["explore"]
    for name in ("kala", "thai", "kang"):
        assert 'href="explore.html' in pages[name].partition("<article")[2].split("</article")[0]
