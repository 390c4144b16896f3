"""The engine's refusals and notes, for someone who has not read the paper.

Only whole phrases of the engine's are rewritten, never single words, so a name such as "Parking lot" stays as it is.
"""

import re

from core.views.formatting import sentence

_TANGLED = "too tangled to price exactly"
_PHRASES = {
    r"more liquidity(, or [^,]+,)? would steady the market": "a smaller trade would move it less",
    r": one lot moves it by (\d+) points, because [^.]+\. A smaller lot or [^.]+": r", since it moves it by \1 points",
    r"of the price on a sliver of outcomes that began with": "of the chance on a few results that began with",
    r"moves? the price by (\d+) points, because the market has become thin here": r"moves the chance by \1 points",
    r"(moves?) the price by (\d+) points": r"\1 the chance by \2 points",
    r"is not a whole number of lots of": "is not a multiple of",
    r"does not give each rung of (.+) whole lots": r"does not divide evenly over \1",
    r"buys no whole lot on that belief": "buys nothing on that belief",
    r"an outcome can hold at most 1e15 lots, bought or sold short": "that is more shares than a market can hold",
    r"a market can hold at most 2e18 lots over all its formulas": "that is more shares than a market can hold",
    r"as large as the lot of": "as large as the smallest, which is",
    r"with a cash of (\S+) at a depth of \S+,": r"with a cash of \1,",
    r"a forecast in \d+ parts?": "a forecast",
    r"a forecast can have at most \S+ parts": "that forecast is too detailed",
    r"each part of a forecast": "each entry in a forecast",
    r"a forecast is bought whole, as a quantity of [^,]+,": "a forecast is bought whole,",
    r"too interconnected to price exactly \(the limit is a width of [^)]+\)": _TANGLED,
    r"too interconnected to price exactly": _TANGLED,
    r", and prices are estimated only under CLUM with no swing": "",
    r"too interconnected to work that out exactly, within the limit of [^.]+": "too tangled to work that out",
    r"finding the peak of so interconnected a market": "pricing so tangled a market",
    r"a belief's sigma can be at most ([^;]+); it is the SD of the logarithm": r"the second number can be at most \1",
    r"the median and sigma must be above 0": "both numbers must be above 0",
    r"the sigma (must|can|is)": r"the spread \1",
    r"lognormal:MEDIAN,SIGMA": "lognormal:MEDIAN,SPREAD",
    r"holds no grid point": "holds no possible result",
    r"name a security, such as": "say what to bet on, such as",
    r"needs a security, a colon and a number": "needs an outcome, a colon and a number",
    r"a security can (have|be nested)": r"a bet can \1",
    r"overlaps an earlier security": "overlaps an earlier entry",
    r"from 1 to (\d+) securities, each": r"from 1 to \1 outcomes, each",
    r"can rest, on (\d+) securities": r"can wait, on \1 different bets",
    r"the price must be above 0 and below 1\b": "the price must be above 0% and below 100%",
    r"(the probability of .+ must be from) 0 to 1\b": r"\1 0% to 100%",
    r"\(UTC, unless you add a zone\)": "(your local time)",
    r"(filled, and \S+) resting": r"\1 waiting",
    r"(rounded the shares in .+?) to whole lots": r"\1",
    r"less than half a lot": "too few to round up",
    r"takes every trade to whole lots": "makes every quantity fit",
    r"the security is missing": "it does not say what was traded",
    r"; a smaller lot, or the maker lmsr, follows better": "",
    r"the liquidity is \S+, chosen to suit the venue's volume": "how far a trade moves it suits the venue's volume",
    r"no liquidity was given, so it is [0-9.,]*[0-9]": "a trade moves it by the usual amount",
    r"Rounding to whole lots moves": "Rounding moves",
    r"It is listed under Orders": "It is listed under Your positions and orders",
    r" ?The maker's profit is \S+\.": "",
    r" ?C\(q\) goes from \S+ to \S+\.": "",
}
_REWRITES = [(re.compile(phrase, re.IGNORECASE), plain) for phrase, plain in _PHRASES.items()]


def plainly(message: str) -> str:
    """Reword a message, or a sentence made from one, without the paper's terms.

    >>> plainly("Placed a forecast in 85 parts, which can lose 12.00.")
    'Placed a forecast, which can lose 12.00.'
    """
    plain = message
    for phrase, words in _REWRITES:
        plain = phrase.sub(lambda found, words=words: _in_same_case(found, words), plain)  # type: ignore[misc]
    return plain


def plain_sentence(message: object) -> str:
    """Turn one of the engine's refusals or notes into a plain sentence."""
    return sentence(plainly(str(message)))


def _in_same_case(found: re.Match[str], template: str) -> str:
    words = found.expand(template)
    return words[:1].upper() + words[1:] if found[0][0].isupper() else words
