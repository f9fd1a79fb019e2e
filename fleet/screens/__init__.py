"""Memo items that every run computes. None of them enters the totals."""
