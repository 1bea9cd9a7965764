"""The experiment of *Tip the Balance*: its runs, a verdict on each of its claims, figures and a report."""
