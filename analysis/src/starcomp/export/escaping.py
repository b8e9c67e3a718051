"""Keeps text from being read as a formula or as markup."""

import re

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a row's \\, these two would be taken as its arguments.
        "[": "{[}",
        "*": "{*}",
    }
)


def one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def for_spreadsheet(text: str) -> str:
    return "'" + text if text.startswith(FORMULA_STARTS) else text


def for_latex(text: str) -> str:
    return one_line(text).translate(LATEX)


def for_markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|\b_|_\b)", r"\\\1", one_line(text))
