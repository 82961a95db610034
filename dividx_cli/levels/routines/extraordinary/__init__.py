"""Extraordinary events between reviews, for indices that hold each company's free float.

A corporate action is announced ahead, so it is judged after the last close before its date, on
the data of that date and the prices of that close. News from prices and share counts takes effect
`notice_days` later. No decision reads a row dated after the day on which it takes effect.
"""
