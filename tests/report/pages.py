"""Reads a report back."""

import re
from html import unescape

import numpy as np
import pandas as pd


def table(page, title):
    body = re.search(f">{re.escape(title)}</h[23]>.*?<table>(.*?)</table>", page, re.S)[1]
    rows = [re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row) for row in body.split("</tr>")[:-1]]
    texts = pd.DataFrame(rows[1:], columns=list(map(unescape, rows[0]))).map(unescape)
    return texts.replace("", np.nan).set_index(texts.columns[0])


def sections(page):
    return re.findall("<h2.*?>(.*?)</h2>", page)


def python_code(page):
    return unescape(re.search("<pre>(import.*?)</pre>", page, re.S)[1])
