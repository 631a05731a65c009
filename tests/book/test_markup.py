import html

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from relcalc.book.markup import escape, frame_html, with_subscripts
from relcalc.files import csv_text


@given(st.text(alphabet="ab<>&[]()*_`$\\!#{}:;/", min_size=1))
def test_escaped_text_shows_as_typed(text):
    rendered = MarkdownIt().use(dollarmath_plugin).renderInline(escape(text))
    assert rendered == html.escape(text)


def test_table_cells_stay_text_and_round_the_same_everywhere():
    frame = pd.DataFrame({"<b>": ["<script>", "f_y"], "x": [-1e-9, np.nan]})
    table = frame_html(frame, formats={"x": ".2f"})
    assert "<script>" not in table
    assert "<b>" not in table
    assert all(part in table for part in [">0.00<", ">–<", "f<sub>y</sub>"])


def test_only_symbols_get_subscripts():
    assert with_subscripts("V_r² load_ratio") == "V<sub>r</sub>² load_ratio"


def test_csv_holds_no_formula_and_keeps_numbers():
    frame = pd.DataFrame({"=a": ["=1+1", "-0.5", "@x"], "b": [-1.5, 1 / 3, 2.0]})
    assert csv_text(frame) == "'=a,b\n'=1+1,-1.5\n-0.5,0.3333333333\n'@x,2\n"


def test_a_hidden_column_is_left_out_although_it_has_a_format():
    frame = pd.DataFrame({"ours": [1.5], "printed": [2.5]})
    assert frame_html(frame, {"printed": ".2f"}, hide=["printed"]) == frame_html(frame[["ours"]])
