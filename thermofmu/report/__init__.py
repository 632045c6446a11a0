"""Result files, and what people read of them: text, plots, flow sheets and HTML pages.

Nothing here changes a number.
"""
