"""A fit in words: its answers, the facts behind them, and a paragraph to cite."""
