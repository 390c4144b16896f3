"""The one door to a market. The commands, the window and people's programs all come through it.

`market.py` has `Market`, which makes and changes a market, and `view.py` the half of it that only reads.
A method imports what it alone needs, such as the readers or the crowd, so that every other command starts quickly.
"""
